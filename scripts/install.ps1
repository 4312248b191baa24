# Downloads envknit.exe, checks it and puts it in place. Needs no administrator.
# This script has not been run: the machines that test envknit have no PowerShell.
#
#   .\install.ps1 -Url RELEASES [-Version 1.0.0] [-Dir FOLDER]
param(
  [string]$Url = $env:ENVKNIT_RELEASES_URL,
  [string]$Version = 'latest',
  [string]$Dir = "$HOME\.local\bin"
)
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
if (-not $Url) { throw 'No release address is set. Pass -Url, or set ENVKNIT_RELEASES_URL.' }
$release = if ($Version -eq 'latest') { 'latest/download' } else { "download/v$($Version.TrimStart('v'))" }
$from = "$($Url.TrimEnd('/'))/$release"
$asset = 'envknit-x86_64-pc-windows-msvc.exe'
$sums, $draft = "$Dir\envknit.sums", "$Dir\envknit.download"
New-Item -ItemType Directory -Force -Path $Dir | Out-Null
try {
  Invoke-WebRequest -UseBasicParsing -Uri "$from/SHA256SUMS" -OutFile $sums
  Invoke-WebRequest -UseBasicParsing -Uri "$from/$asset" -OutFile $draft
  $hash = (Get-FileHash -Algorithm SHA256 -LiteralPath $draft).Hash
  if ((Get-Content -LiteralPath $sums) -notcontains "$hash  $asset") {
    throw "$asset does not match its SHA-256 checksum. Nothing was installed; try again."
  }
  Move-Item -Force -LiteralPath $draft -Destination "$Dir\envknit.exe"
} finally {
  Remove-Item -Force -ErrorAction SilentlyContinue -LiteralPath $sums, $draft
}
Write-Host "Installed $Dir\envknit.exe"
if ($env:GITHUB_PATH) { Add-Content -LiteralPath $env:GITHUB_PATH -Value $Dir }
elseif ($env:PATH.Split(';') -notcontains $Dir) { Write-Host "Add $Dir to your PATH to use it." }
