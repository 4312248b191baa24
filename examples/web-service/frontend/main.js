const stock = await (await fetch("/api/stock")).json();

for (const [product, units] of Object.entries(stock)) {
  const item = document.createElement("li");
  item.textContent = `${product}: ${units}`;
  document.querySelector("#stock").append(item);
}
