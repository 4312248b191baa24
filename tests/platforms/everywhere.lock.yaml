# Written by envknit. Commit it; do not edit it.
schema_version: '2.0'
features:
  - private_copies
inputs:
  default:
    python_version: '>=3.10'
    requires_python: '>=3.10'
    packages:
      - '-e own @ ./libs/öwn'
      - app
      - 'lib>=2'
      - native
    isolate:
      - app
    local_projects: e79a1b3d9401ba23
environments:
  default:
    - name: app
      version: '1.0'
      dependencies:
        - 'colours; sys_platform == "win32"'
        - 'forks; os_name == "posix"'
        - lib
      artifacts:
        app-1.0-py3-none-any.whl: sha256:2573e90f61f5c58e1d4fa0aeaa8274dcd8d2e095265034b5a17bdeae40b6149f
    - name: colours
      version: '1.0'
      marker: 'sys_platform == "win32"'
      artifacts:
        colours-1.0-py3-none-any.whl: sha256:b11d21381c9721acbc2f27d4e1d0afd686fee9518c644c2d536b5e45c850f604
    - name: forks
      version: '1.0'
      marker: 'os_name == "posix"'
      artifacts:
        forks-1.0-py3-none-any.whl: sha256:029d665366f031f6386b737687f42d510cbdfe7a42cc7257b1ee4692648ef7f9
    - name: lib
      version: '1.0'
      private_to: app
      artifacts:
        lib-1.0-py3-none-any.whl: sha256:38a4cf90792776a80ced4c7ce3008b9d76fbd664d5014106b62cc31542c8e6a6
    - name: lib
      version: '2.0'
      artifacts:
        lib-2.0-py3-none-any.whl: sha256:e2d70718b0f7cfac0b1d91fda959ad0bbf9d8c58748abdbe5e3adcbb6dfc09e8
    - name: native
      version: '1.0'
      artifacts:
        native-1.0-py3-none-macosx_11_0_universal2.whl: sha256:29af99a24e5511d1e75143b4cd2ac5c405b5df94a8b8140b7165b87c30d9a33b
        native-1.0-py3-none-manylinux_2_17_aarch64.whl: sha256:a0ef8bf4f550f634b50104462b0ee17233597e35c0c413ad2b1f190434f65404
        native-1.0-py3-none-manylinux_2_17_x86_64.whl: sha256:8663ac4899008a06d2715049715149395e143663582589c77a740618f5105213
        native-1.0-py3-none-win_amd64.whl: sha256:09a3c9246906319329c2db6853a386a788d9a19aea4e978619e0c018366fa5e6
    - name: own
      version: '1'
      path: 'libs/öwn'
      editable: true
