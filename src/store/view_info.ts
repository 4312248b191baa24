// The file in which a view describes itself. docs/store.md gives its format.

export const VIEW_INFO = "envknit-view.json";

export interface PackageRecord {
  name: string;
  version: string;
  path: string;
  listed?: boolean;
  private_to?: string;
  dependencies?: string[];
  relaxed?: string[];
}

export interface ViewInfo {
  format: 1;
  home: string;
  packages_dir: string;
  python: { executable: string; version: string };
  site_packages: string;
  runtime: string;
  packages: PackageRecord[];
  /** The private copies that stay outside the view. */
  private?: PackageRecord[];
  /** What `bin` and `site-packages` held when the view was made. */
  entries: string[];
}

export interface View extends ViewInfo {
  path: string;
}
