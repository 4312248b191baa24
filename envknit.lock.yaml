# Written by envknit. Commit it; do not edit it.
schema_version: '1.1'
inputs:
  default:
    python_version: '>=3.10'
    requires_python: '>=3.10'
    dev_packages:
      - fusepy
      - hypothesis
      - mypy
      - packaging
      - pip
      - pytest
      - pytest-xdist
      - pyyaml
      - ruff
      - uv
    forks:
      - 'python_full_version >= "3.15"'
      - 'python_full_version >= "3.11" and python_full_version < "3.15"'
      - 'python_full_version < "3.11"'
environments:
  default:
    - name: ast-serialize
      version: '0.13.1'
      dev: true
      artifacts:
        ast_serialize-0.13.1-cp314-cp314-pyemscripten_2026_0_wasm32.whl: sha256:3e129d44b0cffbea24a7f40117ce49e30993c3d119e584d4817ebd6f87246456
        ast_serialize-0.13.1-cp314-cp314t-macosx_10_12_x86_64.whl: sha256:523d45bab16ddaf1399c04c4fe81bbf180f81e33c2f7bcbe76be56b0f7311ab4
        ast_serialize-0.13.1-cp314-cp314t-macosx_11_0_arm64.whl: sha256:638333fb8ae72c62753f9e794fda20290883ddc65b0d85e26e08f8bb227567ad
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:cc34c670747d85d4232834665e247009413eaebe47c69eaf60a5c439aaecaed9
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_17_armv7l.manylinux2014_armv7l.whl: sha256:8c8ebd419811c435812d242fb2a173e57dfede198c9ac9a0a584666ebc9b9331
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_17_ppc64le.manylinux2014_ppc64le.whl: sha256:8899c038b1c15ae8b98e379057fb3ef398ceb0b21d1737a8156dd5a0923b7e51
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_17_s390x.manylinux2014_s390x.whl: sha256:e14c4de98f965647a74e6eaf37e20207124e45451ccd36e84a6f6ebab45e0372
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:7f3e8a3eff69af640db985360fef35073fb46956dfc3e5c614cf00920d2746dd
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_31_riscv64.whl: sha256:75d7750fe98f6f35a96c43aba8d98a2e623e22c778a0c17ab9ede92eb10f5d82
        ast_serialize-0.13.1-cp314-cp314t-manylinux_2_5_i686.manylinux1_i686.whl: sha256:43e8ddd63e80fc280c2f790157386f27f9b9f6ccb9c4f8e803b863cbfb085769
        ast_serialize-0.13.1-cp314-cp314t-musllinux_1_2_aarch64.whl: sha256:9221e09496fb942901993c1812ee87950cc0ecbb514c7c0f1f5fa6d78f701ed8
        ast_serialize-0.13.1-cp314-cp314t-musllinux_1_2_armv7l.whl: sha256:7a5c38bdb93669c596f94fb7204dd6ebe4fadb19058ac9a2faf2948c2a175f96
        ast_serialize-0.13.1-cp314-cp314t-musllinux_1_2_i686.whl: sha256:acf4e9f055d75058ab01536da330648746f2f82b7697a85230547f2d5ebe895c
        ast_serialize-0.13.1-cp314-cp314t-musllinux_1_2_ppc64le.whl: sha256:87427913c325adc811e81e7c9a757b061f47ef1e29114ac479aa0953a2687a98
        ast_serialize-0.13.1-cp314-cp314t-musllinux_1_2_riscv64.whl: sha256:ad88921f95b92bc144d9ad059a0e16f8c1ae69f5239f2d3c6536fd2774f73dfe
        ast_serialize-0.13.1-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:f8b17e2921e56621bcb46792bd3e0b82ca3b85de78d5936e7b8174ba1758b0aa
        ast_serialize-0.13.1-cp314-cp314t-win32.whl: sha256:2f9a9ce8b0994f757b941f7f7fe384a6666b4162b941ebc5c248081baea18e47
        ast_serialize-0.13.1-cp314-cp314t-win_amd64.whl: sha256:5d99910e6b9a9b9360bcca2ae99aee36cc912ce058df2a57d1c33099b6cb2593
        ast_serialize-0.13.1-cp314-cp314t-win_arm64.whl: sha256:a789cbe14d0a0e9ec9b32a456e5abc81ad8799479c3cfd88a29e3442262aebe6
        ast_serialize-0.13.1-cp315-abi3.abi3t-macosx_10_12_x86_64.whl: sha256:23d768369b89d551077dc173da6892fad00443338417523b6732f4e8ba4a7ed5
        ast_serialize-0.13.1-cp315-abi3.abi3t-macosx_11_0_arm64.whl: sha256:68f8829d114dab6c9db4a8bbb8d0e342958faee1b5e15a29022678df639960f8
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:4e385b17d5bde892a6184003a9aff3518387908b73f8f5ea539313c07c8c0ede
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_17_armv7l.manylinux2014_armv7l.whl: sha256:02686b281ec9b8e9614f6f0db27e12e4cac515f336c5d05b678bc9eb73ff2af5
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_17_ppc64le.manylinux2014_ppc64le.whl: sha256:a8ab2c2585b2e22e48cd4aff2136fce4eab4ced569b85f150ef9a5a5d6f34d49
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_17_s390x.manylinux2014_s390x.whl: sha256:c652d9f5d52d8b81eff3ff2c95c9dd0f281de45f6ad5d3fa95527550c396454a
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:121e1d08d58b75c15491cc3003609cbad71ac2b0016043c36d30a6b2032b6605
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_31_riscv64.whl: sha256:30cf89b6a6844542d116c758725d13de5b97b9410a51ee577715f761270d0c1c
        ast_serialize-0.13.1-cp315-abi3.abi3t-manylinux_2_5_i686.manylinux1_i686.whl: sha256:732aaae9e498c973fc63fd7f308009b57c4afa6ff59d0b674d894e57d0bca01a
        ast_serialize-0.13.1-cp315-abi3.abi3t-musllinux_1_2_aarch64.whl: sha256:d9c1a920b2aa0c1e016bed7721689717034ca0dba64ac3a3ff243b003d4e8dd8
        ast_serialize-0.13.1-cp315-abi3.abi3t-musllinux_1_2_armv7l.whl: sha256:847cad4c22953823f5e76d0b126c6f9da670cfa45b1df41b9324e22189d77611
        ast_serialize-0.13.1-cp315-abi3.abi3t-musllinux_1_2_i686.whl: sha256:aca07de3ca8e3d9f2b716c3c31f4f384fe4bd2d03e09912417cff7a3e08036f7
        ast_serialize-0.13.1-cp315-abi3.abi3t-musllinux_1_2_ppc64le.whl: sha256:5db12d843d931b9d1f1519ce66b9cbfe72d8563b75c1204d255322254d1964dd
        ast_serialize-0.13.1-cp315-abi3.abi3t-musllinux_1_2_riscv64.whl: sha256:fb8021f4dc3296de18737e3b8b34994411da725374d74a0b9eb32a738f2a23d0
        ast_serialize-0.13.1-cp315-abi3.abi3t-musllinux_1_2_x86_64.whl: sha256:0d764913374ba21df8cd618045b371ed104ce55c6276de7c59e554a4f5ba26fd
        ast_serialize-0.13.1-cp315-abi3.abi3t-win32.whl: sha256:2bad302ae2427454ef9dab71bd5c3ad67188860c39d36daee38f72031edb39c4
        ast_serialize-0.13.1-cp315-abi3.abi3t-win_amd64.whl: sha256:032b09d86c785c3984e975378b7861f2a68ac44e22ba7b07b93a536b2524eeb8
        ast_serialize-0.13.1-cp315-abi3.abi3t-win_arm64.whl: sha256:929eda0c419e622ab49df3a4c45f81c57dcc10874bbad55d0470a4a03324dac3
        ast_serialize-0.13.1-cp315-cp315-pyemscripten_2026_5_wasm32.whl: sha256:bf53a3ba1cbe45399fc1e4ccd684b8f2a11cca450f89706b79122f478534c6f5
        ast_serialize-0.13.1-cp39-abi3-macosx_10_12_x86_64.whl: sha256:4bcf1d5f4eefecaa325a34ecf079b2741189e7d0821523f92cb343a389a67489
        ast_serialize-0.13.1-cp39-abi3-macosx_11_0_arm64.whl: sha256:1b158f1c9e3a0d386913924c57995d6df78224868a4d0f215bdd41587c97b34a
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:77a6201b69ce42e919f2fd9a559138d5410b5d8afff7c3a6b1f500b0481ff7d8
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_17_armv7l.manylinux2014_armv7l.whl: sha256:6eb0be64c9b8f1ed26637eef345abe75ea90351c92c85a8aec7838b3af971011
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_17_ppc64le.manylinux2014_ppc64le.whl: sha256:7f2427bddfca208e84de700044fadf9aef2769a70bae740a1bdabb89ee9e1117
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_17_s390x.manylinux2014_s390x.whl: sha256:88df960e67184a71874e5b2ee014f87d1254a0dbc1f903c7bd7b1ab7733ecaef
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:9f99786e0d62082a5b121b3437f3167562133711df22128de1e9886f57f0b226
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_31_riscv64.whl: sha256:a01b515b25a03184eff4acef25b981ae007916379682e908fc8785b342a0bf3e
        ast_serialize-0.13.1-cp39-abi3-manylinux_2_5_i686.manylinux1_i686.whl: sha256:29422d7bcd9e7f39411571c36cec45ce8a7a9b3ad4b2e7aa64497c15a9e397f6
        ast_serialize-0.13.1-cp39-abi3-musllinux_1_2_aarch64.whl: sha256:6ffb0f548a7dc126067fdfb7b2325ab5dfcdeecc29faf5e0f0461c96d6ebfa3d
        ast_serialize-0.13.1-cp39-abi3-musllinux_1_2_armv7l.whl: sha256:2876444a5f87a7c76f371af3c07c2fda563a08bc8af52568df812e8aba4bf568
        ast_serialize-0.13.1-cp39-abi3-musllinux_1_2_i686.whl: sha256:885a62ec6481ce58ab24c6357360d7a82023b62dd7e5e7ceccf59e9662a3272b
        ast_serialize-0.13.1-cp39-abi3-musllinux_1_2_ppc64le.whl: sha256:2015fd0165e463aac3b1aadc6a1fa1e5820c14ca950821f4fe02f8a3f6a388d6
        ast_serialize-0.13.1-cp39-abi3-musllinux_1_2_riscv64.whl: sha256:eb41e1906502ac80d24ff343f45008552a3f5b5158607959fe6a07dbfc6eb037
        ast_serialize-0.13.1-cp39-abi3-musllinux_1_2_x86_64.whl: sha256:ca9acc67f796aa2554fa3037dccc022a4b08b38b2ad153edfac9c9bb7cb1f3c6
        ast_serialize-0.13.1-cp39-abi3-win32.whl: sha256:4f98da562e5901d69c7dd30885594c5438f859edf354e9ac7517d188fb026c3a
        ast_serialize-0.13.1-cp39-abi3-win_amd64.whl: sha256:ddf7cbc9c8abf70102c4a088efe154bb86bfb825b0a10e556d2b15972cf99bd7
        ast_serialize-0.13.1-cp39-abi3-win_arm64.whl: sha256:48f11d96c9ec71119612f8e79a8c55c12f2b136716d68347433c561d27a25f43
        ast_serialize-0.13.1.tar.gz: sha256:401cc84e8888d4d76f2c8d296fa006ed1a5ff993b6aff90dd777c03973efd025
    - name: colorama
      version: '0.4.6'
      marker: 'sys_platform == "win32"'
      dev: true
      artifacts:
        colorama-0.4.6-py2.py3-none-any.whl: sha256:4f1d9991f5acc0ca119f9d443620b77f9d6b33703e51011c16baf57afb285fc6
        colorama-0.4.6.tar.gz: sha256:08695f5cb7ed6e0531a20572697297273c47b8cae5a63ffc6d6ed5c201be6e44
    - name: exceptiongroup
      version: '1.3.2'
      marker: 'python_full_version < "3.11"'
      dev: true
      dependencies:
        - typing-extensions
      artifacts:
        exceptiongroup-1.3.2-py3-none-any.whl: sha256:41c6a70dfec22050d3d8b43386b059a4dc0bca3f3d40a40971cb206fff1785af
        exceptiongroup-1.3.2.tar.gz: sha256:ca82e69f0cb535fbde934885744b67669a3efddd50fe7bc00d3398839fcaddec
    - name: execnet
      version: '2.1.2'
      dev: true
      artifacts:
        execnet-2.1.2-py3-none-any.whl: sha256:67fba928dd5a544b783f6056f449e5e3931a5c378b128bc18501f7ea79e296ec
        execnet-2.1.2.tar.gz: sha256:63d83bfdd9a23e35b9c6a3261412324f964c2ec8dcd8d3c6916ee9373e0befcd
    - name: fusepy
      version: '3.0.1'
      dev: true
      artifacts:
        fusepy-3.0.1.tar.gz: sha256:72ff783ec2f43de3ab394e3f7457605bf04c8cf288a2f4068b4cde141d4ee6bd
    - name: hypothesis
      version: '6.168.5'
      marker: 'python_full_version < "3.11"'
      dev: true
      dependencies:
        - exceptiongroup
        - sortedcontainers
      artifacts:
        hypothesis-6.168.5-cp310-abi3-macosx_10_12_x86_64.whl: sha256:ca43a751410a9c6685f029fd5126cc5507664cafaa76017922aa8ae2e17b6620
        hypothesis-6.168.5-cp310-abi3-macosx_11_0_arm64.whl: sha256:c8b98707cbe9f430d100a945bbe17612fd3aa44eac1b0ac5299669fe3b8e4128
        hypothesis-6.168.5-cp310-abi3-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:4dde52a0b696c642e7f988a03026c7c29f90daf21e74507b6f865c3ccc9d536e
        hypothesis-6.168.5-cp310-abi3-manylinux_2_17_armv7l.manylinux2014_armv7l.whl: sha256:42f02e4541fe0c17a1320617effc0ab8a8aca2a9af15e3358d4150acf3bbdc00
        hypothesis-6.168.5-cp310-abi3-manylinux_2_17_ppc64le.manylinux2014_ppc64le.whl: sha256:bf6dd7e537a12763c9afa017f7a6159e5cda608e98670621fa44596a1e8e9288
        hypothesis-6.168.5-cp310-abi3-manylinux_2_17_s390x.manylinux2014_s390x.whl: sha256:df2c04cd30abf42c52580184216162a75b5508b214a472b86670f6dd50659a3b
        hypothesis-6.168.5-cp310-abi3-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:278662eb21aaec9eaae71ea4dabd4fe390c2af11ec58a6a0606687cf6d7689b0
        hypothesis-6.168.5-cp310-abi3-manylinux_2_31_riscv64.whl: sha256:6bcedc4ab8ab92dd0f3af0cfe24dce184d225751d7bc870a9cddb9a557de847f
        hypothesis-6.168.5-cp310-abi3-manylinux_2_5_i686.manylinux1_i686.whl: sha256:8b58097cc3b98d8616f635ac73888fc9f859311875f2adc043f1544c40c3c466
        hypothesis-6.168.5-cp310-abi3-musllinux_1_2_aarch64.whl: sha256:f8a387d9ee7f804e830b31f2e2e339ab5731665e922cfda4f6f6fbdb05e191b4
        hypothesis-6.168.5-cp310-abi3-musllinux_1_2_armv7l.whl: sha256:326f6383fdf2e37ac69773589a8238a3bf396ca8ac8efacb0fb9ed42dd08e426
        hypothesis-6.168.5-cp310-abi3-musllinux_1_2_i686.whl: sha256:5d33fc74e43bbd7c3a8f6f7161a8b93b676924286e97e70e828c6e0dcee5c01f
        hypothesis-6.168.5-cp310-abi3-musllinux_1_2_ppc64le.whl: sha256:1994923cf5e5220ae6bf19645302504b27c0289d83e5d8690df71dcae63d8416
        hypothesis-6.168.5-cp310-abi3-musllinux_1_2_riscv64.whl: sha256:501038fd24d3bc95239cfd093a23cf1151f29dd82382a3554dac5dfdab9729ae
        hypothesis-6.168.5-cp310-abi3-musllinux_1_2_x86_64.whl: sha256:e2292ddc24fe6d04b7d30fa6a7e2c9e280ad5078fe671d0bf4aa6df6e143b5ac
        hypothesis-6.168.5-cp310-abi3-win32.whl: sha256:925d67c69b719d416334aa961c0cdfc4a58a471af1ebd2d7101bd515a70f4e5f
        hypothesis-6.168.5-cp310-abi3-win_amd64.whl: sha256:2311590eccba452de863dfe3466daa86a05c25f072ab31ed8bb4d3313ee68439
        hypothesis-6.168.5-cp310-abi3-win_arm64.whl: sha256:222a6d23a2a824b0f9f73761c2fb9cd2aca96cf3e5b441617625bce4f7eb4fd4
        hypothesis-6.168.5-cp310-cp310-macosx_10_12_x86_64.whl: sha256:8dfead3a6b2e2ceb6165505885b81396b0e3fe8a556bd941d88fa43cd8daff2f
        hypothesis-6.168.5-cp310-cp310-macosx_11_0_arm64.whl: sha256:658563b8f2782a0577a4d8d195e31f29b18f3f3b61ba58c4dcbd8e6ac502d14d
        hypothesis-6.168.5-cp310-cp310-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:54f40be9b9c6b7b058ff56b0b18a91ff4cfa57a7c7756043eabaa094a0a162c9
        hypothesis-6.168.5-cp310-cp310-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:30208c44364b6fe1f70c74b45f3f1f8a173a749d876294a80fe88c9cf16ab6d0
        hypothesis-6.168.5-cp310-cp310-musllinux_1_2_aarch64.whl: sha256:09ca5b2f45786feb93ab41c16de602de4a54f42f35985565423417f4ed9d5b6b
        hypothesis-6.168.5-cp310-cp310-musllinux_1_2_x86_64.whl: sha256:257175b2800cb3073f21041d174e67db7613dc64cc79f3f09f93cfecf7cfeb68
        hypothesis-6.168.5-cp310-cp310-win_amd64.whl: sha256:3cacf8e84badb92e34336a6b6b95e2135ad248f870382daf56fe471d6c6e794a
        hypothesis-6.168.5-cp311-cp311-macosx_10_12_x86_64.whl: sha256:8c35e5d4a85d0d6071cc267a6cbb8fd7ae23ca8a0f745ea5a52c0064d7c1c4b8
        hypothesis-6.168.5-cp311-cp311-macosx_11_0_arm64.whl: sha256:244a8d14c0a8a3be0345ad0b120deafb94517cc1d74a961d14b5b5eb041b4c0c
        hypothesis-6.168.5-cp311-cp311-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:2e68e1d43b7c9c7a1aa659dfe1c0ecc2de79391b20db853c1e18ea7e3d2ce31f
        hypothesis-6.168.5-cp311-cp311-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:01a4d3773f285e75551eeef12df058e6316b666bcc3ec187c5eb52a893fbb015
        hypothesis-6.168.5-cp311-cp311-musllinux_1_2_aarch64.whl: sha256:cc327005f2fbb55db81d132948ee7c6cec0589694bed04b1e45fc8fc317e12bd
        hypothesis-6.168.5-cp311-cp311-musllinux_1_2_x86_64.whl: sha256:62f21c74ad83fe77abc72e82c54114148fb01396769c234e26c9b9dbc21344a9
        hypothesis-6.168.5-cp311-cp311-win_amd64.whl: sha256:bd3ff6e53e29b86ec6078f123284e65e1c678fe7b30c2b52512244faf266502c
        hypothesis-6.168.5-cp312-cp312-macosx_10_12_x86_64.whl: sha256:ddee1ef4bab47e315b705e42d2f4354e789973d11f9620d2df242aef4cfa42b2
        hypothesis-6.168.5-cp312-cp312-macosx_11_0_arm64.whl: sha256:81ceb49b0dc3a4b6126cd0d3bf2b634af4e91513c8f1e2daee16041414ed8e3d
        hypothesis-6.168.5-cp312-cp312-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:0a09caa95d2d7e6546f727f703de606145835d9ca215fb3134a21353c69afaac
        hypothesis-6.168.5-cp312-cp312-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:97ac1d516a42a3b1f13b36a1aa6a5f842e43d67e69d4dc664a9645b28de411ef
        hypothesis-6.168.5-cp312-cp312-musllinux_1_2_aarch64.whl: sha256:e4819fba78c6cbaa6e2f9fd5a69a413817446943f286763819b5ac52391bff3e
        hypothesis-6.168.5-cp312-cp312-musllinux_1_2_x86_64.whl: sha256:87334b95dfbc101652fa48a427a742b0715b814506d9a10f621c29e476b4a2c1
        hypothesis-6.168.5-cp312-cp312-win_amd64.whl: sha256:2fcec23ff4eb526ee85d3510f564b938ca74f6011f1eec1050e4eb55280b0468
        hypothesis-6.168.5-cp313-cp313-macosx_10_12_x86_64.whl: sha256:714337b25ca9137bc359c570b868269462307e120999412ca1946f997f4b9db5
        hypothesis-6.168.5-cp313-cp313-macosx_11_0_arm64.whl: sha256:7f1c3617155fcf5b5259a1f2e4c775d3eec7bfa80b162b2f6f145b08f871ab08
        hypothesis-6.168.5-cp313-cp313-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:ebee70b7a026210bb47c86c89e5bfb42effd5bd630080e76bc084f29c01c7f7a
        hypothesis-6.168.5-cp313-cp313-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:8cfb06b31cca005345b8ad63f88986d21fd359a7dc3dba2965dd3515b720e5c9
        hypothesis-6.168.5-cp313-cp313-musllinux_1_2_aarch64.whl: sha256:4a4c244d7ab64963fb575f0ec2d813630e1d14cefc39e7c460d5d778e5af4118
        hypothesis-6.168.5-cp313-cp313-musllinux_1_2_x86_64.whl: sha256:8e59d519f6fb38b3fa4fcde046767b03a24740fe827d261ee7ff9a721c06169b
        hypothesis-6.168.5-cp313-cp313-win_amd64.whl: sha256:c103f655644afa4ef6bf7efbf86e44b78ee475fd0691da2db86e2cfe72c07234
        hypothesis-6.168.5-cp314-cp314-macosx_10_12_x86_64.whl: sha256:c4dc037d8001bc6eccb8636f4a38d16ea6b250d6bf0a89075aaa5e5069f751cc
        hypothesis-6.168.5-cp314-cp314-macosx_11_0_arm64.whl: sha256:c90743321f29b65491d146adfc2ece85869bacb71ce18b47674795e896c81ee3
        hypothesis-6.168.5-cp314-cp314-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:09debb7f7f0f229da5f7e2ad515a5be7a8dc607ec204074775f8ab6731a447f0
        hypothesis-6.168.5-cp314-cp314-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:d227f8ac497eca0bde4e8562d32dd4e82fc9566526020bbd567f76b833b923b0
        hypothesis-6.168.5-cp314-cp314-musllinux_1_2_aarch64.whl: sha256:cc6ebd35601c72c842e5899c3f760f9ed26c69e786ee40a9a64fb5a4a3058315
        hypothesis-6.168.5-cp314-cp314-musllinux_1_2_x86_64.whl: sha256:503e103ad49e702bad200157d82778eebbc14d3045e9700a8e8fe5db40912953
        hypothesis-6.168.5-cp314-cp314-pyemscripten_2026_0_wasm32.whl: sha256:bc5cc310f9f86ec62f0d0dd7eea5a4788f18ec793b70ee2c7163b916768e1057
        hypothesis-6.168.5-cp314-cp314-win_amd64.whl: sha256:71ce0599e806ce3a68f9f118edf450bf091e11b134f6bcc5f8dd706b42c91ebc
        hypothesis-6.168.5-cp314-cp314t-macosx_10_12_x86_64.whl: sha256:f66b02c9e95e916a2c58f725a92377ec988146ed7b5aeccd5e78ceecac1eae6f
        hypothesis-6.168.5-cp314-cp314t-macosx_11_0_arm64.whl: sha256:bab27926e1d1575fb43b70d4aeece05b74a5e477af0509b56cb6fd778070dd93
        hypothesis-6.168.5-cp314-cp314t-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:edeb42c3009b5652dc1c44907ec91bfe9284100ad5e57993dfebabb76f2961a1
        hypothesis-6.168.5-cp314-cp314t-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:8977456328147c521a16a089325017b2c728fddc23351693a4fd924cc7fc7001
        hypothesis-6.168.5-cp314-cp314t-musllinux_1_2_aarch64.whl: sha256:36ecf7ac351f9c0b5489ba800884b607da754e88ef40713fbfcc170d2151e6eb
        hypothesis-6.168.5-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:0333aa5129ba3019a83fb81a7f0fc238180e415a9edddd9a15101f8deaaa517e
        hypothesis-6.168.5-cp314-cp314t-win_amd64.whl: sha256:2fcb87341d76ae0183e8219c9a14d55957c50d14973879db5fea3e81da45ba1a
        hypothesis-6.168.5-cp315-abi3.abi3t-macosx_10_12_x86_64.whl: sha256:453ab7d0a1fadbaa54ae8722d22463cc2046fa8ef25b9b88715d28279bf79fc1
        hypothesis-6.168.5-cp315-abi3.abi3t-macosx_11_0_arm64.whl: sha256:bbdbc43d1f9dad595b249b7bbe8ee5102bc94a4fcb0a79ff76d20e41fcfe342a
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:2bc36194d7b6083591060836c7872711a6820217b325bf432dd7e10b3d4af5cb
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_17_armv7l.manylinux2014_armv7l.whl: sha256:22425e2b1543a43c157a81472c713ba8f291cbaf054c70ffe128e2cacc294f65
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_17_ppc64le.manylinux2014_ppc64le.whl: sha256:eea0bc513d0e38d1d5ddfb581132928871cd02dc54dfe4511a5396727c48e9d0
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_17_s390x.manylinux2014_s390x.whl: sha256:eb142bc70bbf6645e15c7ca72de3f7c8dae198aa2743a609f4f3e3bb4f9c3a52
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:a27b758707bd37f5a1759cca6eef83fe1a212c38dc4ca0a203434004c5647d15
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_31_riscv64.whl: sha256:77a111cb50c330fa7098f65852fa17a01ecd781a85be3cf5e5871bdeeeb0ecbc
        hypothesis-6.168.5-cp315-abi3.abi3t-manylinux_2_5_i686.manylinux1_i686.whl: sha256:cdd0afc13e86ec76cae3d3659569c1f601f4e9ca52b5cf91c1685979eae64d7b
        hypothesis-6.168.5-cp315-abi3.abi3t-musllinux_1_2_aarch64.whl: sha256:5fefb02035864c3d322e3b0969b296250923fdcfb574ea1ad4374f1a6333f663
        hypothesis-6.168.5-cp315-abi3.abi3t-musllinux_1_2_armv7l.whl: sha256:9db8aa1f5529e1b577ec18b775c2fb4225821712e946f7762b90c966604faf83
        hypothesis-6.168.5-cp315-abi3.abi3t-musllinux_1_2_i686.whl: sha256:59e07d2f62b5ff573b0059959ae9cef9edfb0f5393fdb35ea81fce1ee77b27ac
        hypothesis-6.168.5-cp315-abi3.abi3t-musllinux_1_2_ppc64le.whl: sha256:8a03ca128bea29d6826fc545f1f6289fb1ea2e83a5bb811321761b2d515ca575
        hypothesis-6.168.5-cp315-abi3.abi3t-musllinux_1_2_riscv64.whl: sha256:5c03f2d3f84f626f3fd07f54573ab40455e1a1996e98a4f4971caf8b7e796afe
        hypothesis-6.168.5-cp315-abi3.abi3t-musllinux_1_2_x86_64.whl: sha256:2bdf8ce9b72a620cd5ec4dd6b1c1837ff6971489a863851d11d9b0f58dd4062a
        hypothesis-6.168.5-cp315-abi3.abi3t-win32.whl: sha256:5c3abbef7b17571fd713b0922407d9cd8cbc652254c0f462875f15199fcb29f7
        hypothesis-6.168.5-cp315-abi3.abi3t-win_amd64.whl: sha256:38172199abab94a04bc017613e055faa796d7175fbc6221aac504d406c960b60
        hypothesis-6.168.5-cp315-abi3.abi3t-win_arm64.whl: sha256:0600ddc24c32dab5ca8e780630ab6e2561df6d7f594f781d0608b38e04c4da91
        hypothesis-6.168.5-pp311-pypy311_pp73-macosx_10_12_x86_64.whl: sha256:6786049db92275e0c5cfac7dfcda6d4bbc80bdf84cbc8c9c7171ca17f47b5aac
        hypothesis-6.168.5-pp311-pypy311_pp73-macosx_11_0_arm64.whl: sha256:ffbde24430dcd73231fd03324a934e0f638f7c0899fc566f3ef8c851534f8030
        hypothesis-6.168.5-pp311-pypy311_pp73-manylinux_2_17_aarch64.manylinux2014_aarch64.whl: sha256:ea967baaedfd532f1a521aaedafc66bb9de09795071492b0e7252139df38479f
        hypothesis-6.168.5-pp311-pypy311_pp73-manylinux_2_17_x86_64.manylinux2014_x86_64.whl: sha256:0b2f98289a5da876c08b9eeb68d1cfdfbd0fcc110cf364d33c3cc32cf229ffe8
        hypothesis-6.168.5-pp311-pypy311_pp73-win_amd64.whl: sha256:e313a01ce580180dc3bb8fa98ddd0ffb20e51e108d9fa747ba6c1596790dc3fa
        hypothesis-6.168.5.tar.gz: sha256:76b9226962fe11d40858253a967eda95bb65811365286317e0118f4ec8f808c7
    - name: hypothesis
      version: '6.177.0'
      marker: 'python_full_version >= "3.11"'
      dev: true
      dependencies:
        - sortedcontainers
      artifacts:
        hypothesis-6.177.0-cp311-abi3-macosx_10_12_x86_64.whl: sha256:df30aa184b20f09eb72829ab404dff3f2e37de6532efcc149a5420f134431da4
        hypothesis-6.177.0-cp311-abi3-macosx_11_0_arm64.whl: sha256:3084264f72cc18a68cd5dc8699b24768f2f8d9b557c03821981c01bc914488cc
        hypothesis-6.177.0-cp311-abi3-manylinux1_i686.manylinux_2_5_i686.whl: sha256:c14afab22afe07a33622088983005159dc7e136856329326bf3b94dfb1007150
        hypothesis-6.177.0-cp311-abi3-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:a8446d683e97451561e1396107f1ccfac04248da9d9acba588a511978cf35f24
        hypothesis-6.177.0-cp311-abi3-manylinux2014_armv7l.manylinux_2_17_armv7l.whl: sha256:a74995b5642b059b45646273fa900c8e6f03a5857ea1950571ad38544a132a16
        hypothesis-6.177.0-cp311-abi3-manylinux2014_ppc64le.manylinux_2_17_ppc64le.whl: sha256:4a6dcba050bbc39cc7a790554c0fde03b5f6b62171c62af26f6f557de95c3c0e
        hypothesis-6.177.0-cp311-abi3-manylinux2014_s390x.manylinux_2_17_s390x.whl: sha256:a6b2ef9d83045a8e31edd45ab0de460672718d1fc539f50edf2ba2b6c6eb0377
        hypothesis-6.177.0-cp311-abi3-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:770fda4320d7b24233a66c1ecfca4a6c00f65cfad56c607f0f57fd5241fc459c
        hypothesis-6.177.0-cp311-abi3-manylinux_2_31_riscv64.whl: sha256:bd560cdb6f50a5f933b0b207e9efa18503c381729305add200bf22d79fe10372
        hypothesis-6.177.0-cp311-abi3-musllinux_1_2_aarch64.whl: sha256:c6da403a39cbf7c6212ee44eb65aee64e2350c68eb324c0178b92fe1d912cce9
        hypothesis-6.177.0-cp311-abi3-musllinux_1_2_armv7l.whl: sha256:bdd8be03cd4dfbe21ce9e4b9d863985abfa5c3f1cb8ba108b07ff1cb90a6db36
        hypothesis-6.177.0-cp311-abi3-musllinux_1_2_i686.whl: sha256:4aa4529ea3252798e7b81db0f86afe05ca98e7cf5074c0ec161e468548470ec6
        hypothesis-6.177.0-cp311-abi3-musllinux_1_2_ppc64le.whl: sha256:f930563c3fcd613b13b294fa00e4b86e5467a3dab2dcfe96522a1959bcc110c1
        hypothesis-6.177.0-cp311-abi3-musllinux_1_2_riscv64.whl: sha256:ecb5ec22ced41f9f1b727ed487137883148d65b1f079678e456cb31b4811bfae
        hypothesis-6.177.0-cp311-abi3-musllinux_1_2_x86_64.whl: sha256:aa6af4f081f6191c5a1afbcda66838eab51916f4b88981c8607c1bf0f294fa5b
        hypothesis-6.177.0-cp311-abi3-win32.whl: sha256:5dff45d6265b092f7165a700b34ed485e65ae77ec3976aca1405a28608a957f3
        hypothesis-6.177.0-cp311-abi3-win_amd64.whl: sha256:79f0c0423b9dbc28980904b29ec6c1fbea3197347689dea3911b0c01e0270787
        hypothesis-6.177.0-cp311-abi3-win_arm64.whl: sha256:afbd7e2fbe7bb25ef1e7da7dce5e36643c074fae0df6f1d78894560e978ddaa6
        hypothesis-6.177.0-cp311-cp311-macosx_10_12_x86_64.whl: sha256:0f93336b9d35fec99c5427b7b77cff37b1719333f8945c6d506699df632d312a
        hypothesis-6.177.0-cp311-cp311-macosx_11_0_arm64.whl: sha256:c59839b21852288382b5035fd8e005cf02dca64d37b78861daa3ff35f7c425f9
        hypothesis-6.177.0-cp311-cp311-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:9ebccfeebb63ef9b143630dddb02f7acacd2eb47b483a59b06126aacc0e19f2c
        hypothesis-6.177.0-cp311-cp311-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:324a27c5ab30e7f2b47259c05d1fc2286876d3205bf09df2924023dc4cb8aa30
        hypothesis-6.177.0-cp311-cp311-musllinux_1_2_aarch64.whl: sha256:2fa87096f196580e40241cff9d43c8d8d8cec34c38ca9dcbe88efa807910e535
        hypothesis-6.177.0-cp311-cp311-musllinux_1_2_x86_64.whl: sha256:08c4556853f84e2e16aef48bbfeb395735fd721287e79c60498129a15fc7ce95
        hypothesis-6.177.0-cp311-cp311-win_amd64.whl: sha256:c3a4f135e5861b323f881126d134ff59ec0abdfb5a53711a02776f215a649d8e
        hypothesis-6.177.0-cp312-cp312-macosx_10_12_x86_64.whl: sha256:75274a0011ca13ddf7347a4f82e4f48acc13957f7fd612aed89276e1233de3a2
        hypothesis-6.177.0-cp312-cp312-macosx_11_0_arm64.whl: sha256:37fab57633dbf30e29d25a32b713e513e00921b0f66ddccb503c75cb1f2f5c24
        hypothesis-6.177.0-cp312-cp312-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:3c631f328c78f515c16bf6a5f2d7cc6196d1fc5c9e1105e04dcf1ba88c344664
        hypothesis-6.177.0-cp312-cp312-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:afd3b6f3ba528fd0bdc067cd69c16e18a92028428198fccdc5c8cd2efe504308
        hypothesis-6.177.0-cp312-cp312-musllinux_1_2_aarch64.whl: sha256:2e4b0d4edf5a8e503b284cb761415d7a69c82dc5aa96f7ede12a5520547807ea
        hypothesis-6.177.0-cp312-cp312-musllinux_1_2_x86_64.whl: sha256:5037bc512e1c0226f2711ab6249448db5127506a734b337e9738cf4ee1bd2057
        hypothesis-6.177.0-cp312-cp312-win_amd64.whl: sha256:8088decea02a7d8b7bd8abdee2cb3105d30505f21a749955956579ee253dc1d5
        hypothesis-6.177.0-cp313-cp313-macosx_10_12_x86_64.whl: sha256:69c5aa9d1b93b90db4ba34365701bfd991ac0548ad13fbe0301b6d0f6c7ade42
        hypothesis-6.177.0-cp313-cp313-macosx_11_0_arm64.whl: sha256:61205ace44c64f90a44e2112c60b20ebb5b3562a15891bab677307b8c7a2a82e
        hypothesis-6.177.0-cp313-cp313-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:cf0d73236e832a128deacc48a6a7609ffae9ae6b75b1a6504724848d0b75efd2
        hypothesis-6.177.0-cp313-cp313-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:4589b8da9cf112697c632fb29beb8e2d25dcb483f881deec6e9ff75669583abb
        hypothesis-6.177.0-cp313-cp313-musllinux_1_2_aarch64.whl: sha256:faeffec09007bdfb20fe178ae2266306a3734f1c225a8acf28a352840ead13fb
        hypothesis-6.177.0-cp313-cp313-musllinux_1_2_x86_64.whl: sha256:e58b4e449d525f71a71a63734cc878df6a3ed5d664f6e78af8ffc1a3b54ea3f9
        hypothesis-6.177.0-cp313-cp313-win_amd64.whl: sha256:b0838dcb02741ca4b87d38af78a5dbcd9e18458882720cd8336438057cb99b88
        hypothesis-6.177.0-cp314-cp314-macosx_10_12_x86_64.whl: sha256:e78f984145fccba976b60b4ca434a29f90c605dfdf9d655c235712d0b380a4a8
        hypothesis-6.177.0-cp314-cp314-macosx_11_0_arm64.whl: sha256:9074c2bfb1e6b9044a86766ce4efa020e69e302d4713be071495de0080d70e3a
        hypothesis-6.177.0-cp314-cp314-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:93942c8c1f79be326383242dde0133a639ce1f5bdadce36a102ac9471321e2ae
        hypothesis-6.177.0-cp314-cp314-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:d49f8be067bb5aa288d640724ab774efced2b0e0ec99d3de47c11cd3599e62be
        hypothesis-6.177.0-cp314-cp314-musllinux_1_2_aarch64.whl: sha256:cdaf7f9c488420eed1eca3c218c30a423f847fd6435d50cf51286778071beb8c
        hypothesis-6.177.0-cp314-cp314-musllinux_1_2_x86_64.whl: sha256:684cbb2230bf837583db27a65d3720884f2ac7dd788c83afa3ee608af0bcc4bd
        hypothesis-6.177.0-cp314-cp314-pyemscripten_2026_0_wasm32.whl: sha256:ccf8a7365c40365036e3a75a8f32845da21f3960b97d4cea610e651a24a3ab22
        hypothesis-6.177.0-cp314-cp314-win_amd64.whl: sha256:2f3210c605f88c1e8accf4575ec1e78d926950990b5dacef9d137629e218c3c3
        hypothesis-6.177.0-cp314-cp314t-macosx_10_12_x86_64.whl: sha256:e8c67fdd661ac50405645eb3da7a8a0d4efb76dc6dd809800b4c8cef3f12a076
        hypothesis-6.177.0-cp314-cp314t-macosx_11_0_arm64.whl: sha256:9e2264d8e06de1c0d4a6bb789c6f715ea8bc8c3616a000e95162b56f29a30bac
        hypothesis-6.177.0-cp314-cp314t-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:2cf44751d2816545248f3ef84f9802859b71d17db5a62b9ec9db6240830398e2
        hypothesis-6.177.0-cp314-cp314t-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:ede62ea30eabac3aee29c3bb03b395e4516bc7320d026f2495883d4b03015679
        hypothesis-6.177.0-cp314-cp314t-musllinux_1_2_aarch64.whl: sha256:92f5e1edb2927cd930e50c74a832e43958f3b4c9c90e1fb4aac5b5779c607d76
        hypothesis-6.177.0-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:e0b5603175d187e55b8528534cc9c72767f96746d5af2996fa935193f59419d9
        hypothesis-6.177.0-cp314-cp314t-win_amd64.whl: sha256:fa9f3cfa44439193edc5e010e161fe47f5bbadac73bb15af78154e00a9657e86
        hypothesis-6.177.0-cp315-abi3.abi3t-macosx_10_12_x86_64.whl: sha256:d961aa566306487edf60687f2b2f843901cda5c9da5f21a6c44d30842cde8562
        hypothesis-6.177.0-cp315-abi3.abi3t-macosx_11_0_arm64.whl: sha256:a3fc5d9cbdce51eab5b227d53fa505f57f1568759074fe7a67f8d4356e0f3e74
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux1_i686.manylinux_2_5_i686.whl: sha256:5305012285f82d59e0a560b3c228798b767c33b6d12f7de550ac0c73f5b204a6
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:4743abc277e4f4edf1e62795f3b2907a782ed32b19c98c5378783310acb40727
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux2014_armv7l.manylinux_2_17_armv7l.whl: sha256:8ccebf46c73c65da104e6e826263e0aac273fe7e22a9264e713ffcebce55ae97
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux2014_ppc64le.manylinux_2_17_ppc64le.whl: sha256:2567d76dc87b58d877820623ddb6a4f574c848a8711b8e23711986230482649a
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux2014_s390x.manylinux_2_17_s390x.whl: sha256:6a20296f768c7da5eeba6c316b87aa0df4d282f98e20a92453e56fa1132f1601
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:d17be903ac69a82f585e483431e1e0f95a34b22fbfafc8be1f66129ab179f910
        hypothesis-6.177.0-cp315-abi3.abi3t-manylinux_2_31_riscv64.whl: sha256:b09225a8fef332ad7be2319ed8412589fbe64fd9519872dea6532c92a11428ac
        hypothesis-6.177.0-cp315-abi3.abi3t-musllinux_1_2_aarch64.whl: sha256:89d41d123df834349f6426c15646d2cb847359c0536832ef04863519f555f351
        hypothesis-6.177.0-cp315-abi3.abi3t-musllinux_1_2_armv7l.whl: sha256:87d401b6b1faa4297a1a5f5e065c141a42455e75388aa30fddbf51b2390f4271
        hypothesis-6.177.0-cp315-abi3.abi3t-musllinux_1_2_i686.whl: sha256:d2d4248a90bd87d11587f2722f734148294591fee8eb72cd161f1d953aa42eba
        hypothesis-6.177.0-cp315-abi3.abi3t-musllinux_1_2_ppc64le.whl: sha256:ca84834657964befa8dc409b013f1926b33ad55fb4ca82ba3af8acd5f2ee390e
        hypothesis-6.177.0-cp315-abi3.abi3t-musllinux_1_2_riscv64.whl: sha256:d1641f2a87806dea7dde97b05ae10587a27502862024382827b15a2794878988
        hypothesis-6.177.0-cp315-abi3.abi3t-musllinux_1_2_x86_64.whl: sha256:8528101d0334da894e9a34bb59fc8ce634f1388108929af9d8458e2ac9c38a9a
        hypothesis-6.177.0-cp315-abi3.abi3t-win32.whl: sha256:31b99c046ec306ba6e1f8e4911fb36f1d5e96549df7ef736ddb26906fb5ef4cb
        hypothesis-6.177.0-cp315-abi3.abi3t-win_amd64.whl: sha256:4e0fd37543b3a129c4c3783b558ba8131a503731ba5153ac4f9a24de821a3803
        hypothesis-6.177.0-cp315-abi3.abi3t-win_arm64.whl: sha256:f9cf1c153f44d4576083e9a97e343414c2b69dac0579104f76cefcabee3f5bd4
        hypothesis-6.177.0-pp311-pypy311_pp73-macosx_10_12_x86_64.whl: sha256:0db3bb4c2b988e46cfcd1fb02896c42342c2c1ec54f4150982a580b3880d74e9
        hypothesis-6.177.0-pp311-pypy311_pp73-macosx_11_0_arm64.whl: sha256:c49e44f7bdb310a8dd3143d7935ebfd2a1176b4881e1994a3dae893f884c05ee
        hypothesis-6.177.0-pp311-pypy311_pp73-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:5d1cb0b17302c68df137fdae6184d26f306df4fbff1a7c07d4c7e8cf7b9d9152
        hypothesis-6.177.0-pp311-pypy311_pp73-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:976a0d5b6eb896b516727e873d851209c5dd6b42ee88c4ee69fc2b595e8b0f74
        hypothesis-6.177.0-pp311-pypy311_pp73-win_amd64.whl: sha256:9713f2c62c63df7cc973136559209402a781d4ed57b6c072af644bd886c772fe
        hypothesis-6.177.0-pp312-pypy312_pp80-macosx_10_12_x86_64.whl: sha256:5c1dffa8123cce0e4a4c5f2bc05d6af0ba6de7620a405fabea89c89a6af3bb6e
        hypothesis-6.177.0-pp312-pypy312_pp80-macosx_11_0_arm64.whl: sha256:97c2d95ff4c370164fef01525a63326e5837f8dcca915af758444c016eaa6d40
        hypothesis-6.177.0-pp312-pypy312_pp80-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:0bd1f75256809cdcf9d1a0d013fb4be8556ce8a2edf51991424b862c01fa520d
        hypothesis-6.177.0-pp312-pypy312_pp80-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:e1e806c1aeda1e58d0e9ca4f1e63b3db71f7191d930ce7ddbdd7bf46ac905648
        hypothesis-6.177.0-pp312-pypy312_pp80-win_amd64.whl: sha256:3b13caac647daf80f34d9d11d871443959a70571e5cf6c4a7cbb5b79d370eb33
        hypothesis-6.177.0.tar.gz: sha256:6fb5dee35a13352f79476871297a4eef1d85da8c25ae73f95be565cd7ef028e1
    - name: iniconfig
      version: '2.3.1'
      dev: true
      artifacts:
        iniconfig-2.3.1-py3-none-any.whl: sha256:9121e2c1fdb355232495be3194c8dfe87ccc2d5dee45947b78e68f499790d7a7
        iniconfig-2.3.1.tar.gz: sha256:67f4b9c50da0dedf52af349e7749a80a9057a5031199791b906c3bb3ae878960
    - name: librt
      version: '0.17.0'
      marker: 'platform_python_implementation != "PyPy"'
      dev: true
      dependencies:
        - mypy-extensions
      artifacts:
        librt-0.17.0-cp310-cp310-macosx_10_9_x86_64.whl: sha256:d8d3bb5cb72f455007cf893151fdaf4b08aa1110af388ed9e0388510f7cbacff
        librt-0.17.0-cp310-cp310-macosx_11_0_arm64.whl: sha256:22e27fb876b6b684373555a0589cad5e2cf0a6e19a301f17d3f6d604d7d65dee
        librt-0.17.0-cp310-cp310-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:3bab088a47649389d68dad7e3e03761d39fc83696a01878947b772d192d60a13
        librt-0.17.0-cp310-cp310-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:299f4012b01c3a2cbe5a540a00c52b0aefc0523032b3f3fb5f76252644c7e9e4
        librt-0.17.0-cp310-cp310-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:ba968b4db9d1be87d42d433c993f8259729dc74d60840b08757cbf0487552a25
        librt-0.17.0-cp310-cp310-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:2a7872a06d9df07aa056c8ec83e4ecee3ffbc63603780a99caac4f4b4cb6bcd4
        librt-0.17.0-cp310-cp310-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:63109e7dfa5d1fde0c0f8b7204026e204e8908acff827e025919d2e466f497fa
        librt-0.17.0-cp310-cp310-musllinux_1_2_aarch64.whl: sha256:0c1421f1860b0d2d539e9b09c4a2f91bbab85711184b3a8ce8ecbfbd4b429494
        librt-0.17.0-cp310-cp310-musllinux_1_2_i686.whl: sha256:de24bde7235355a1e08914490e38d4778c2353102a498bca160eedea66b5feff
        librt-0.17.0-cp310-cp310-musllinux_1_2_ppc64le.whl: sha256:07cb374c83c463c9bec6aa6dec7a19debe2f9faedc1c45abc4e954bde5d3fb69
        librt-0.17.0-cp310-cp310-musllinux_1_2_riscv64.whl: sha256:1e4eb0ba200157fd0bd8b8cba393170ab5ac2ff60ccf3cca190f55b6342bb2a2
        librt-0.17.0-cp310-cp310-musllinux_1_2_x86_64.whl: sha256:5872c9bfc14db93c721286340000fc105e8d2ed8033738ed1653026da2533bae
        librt-0.17.0-cp310-cp310-win32.whl: sha256:8969e218c763704e9a153223e38daecb3945641d0e5e63f69dbfc1f06c8ace58
        librt-0.17.0-cp310-cp310-win_amd64.whl: sha256:0d948526d121d4c35a3fcf40e25ef0a3141138f556c0f84a8ef4154ecc283dca
        librt-0.17.0-cp311-cp311-macosx_10_9_x86_64.whl: sha256:8f6fee21a5dd2eb97641d4d5a7f4d2918c08ffcda69bd8f13dc856c9c3a7a515
        librt-0.17.0-cp311-cp311-macosx_11_0_arm64.whl: sha256:00c6499ae28dcf5882547dd7b5f8e69e119a68e335a4d7244c278c2cd849b8fd
        librt-0.17.0-cp311-cp311-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:7be0c07b6185548a1087f3120dd3d7aa64c07813f8b76b8fc97e2b2a1fe36450
        librt-0.17.0-cp311-cp311-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:8e647bc3a850541a7d95b7e3d2a431d4dd29e985ceef7accd7633137cf7dfb38
        librt-0.17.0-cp311-cp311-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:609591dcb2ff6a2969ca8929bb13a9b3bbe31190aca6ba095777ca3d76936150
        librt-0.17.0-cp311-cp311-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:598c5455f07fc182a926b88e63776c49dc4cf47465c998cbc6ba1f010b875b51
        librt-0.17.0-cp311-cp311-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:5b8684426add13e6de72635ed07f5df526169db39bd85fa10776ad0898415601
        librt-0.17.0-cp311-cp311-musllinux_1_2_aarch64.whl: sha256:7f8600211ee5eebba8a5436219636c6490d74bb342155983b8def12ddb976d9d
        librt-0.17.0-cp311-cp311-musllinux_1_2_i686.whl: sha256:8741dcc4d80098c6be44ce52bddf13af2a50cdf67842243b1da71dea60a29098
        librt-0.17.0-cp311-cp311-musllinux_1_2_ppc64le.whl: sha256:46a64ea4e26a7e197428e066a317b8684b8fffc9ad47c657977f21813e7947dc
        librt-0.17.0-cp311-cp311-musllinux_1_2_riscv64.whl: sha256:5125402936eda4457cb5ac71a715924dd8f48331276b98b7d58ad91478fe658b
        librt-0.17.0-cp311-cp311-musllinux_1_2_x86_64.whl: sha256:8717505c32aeb19fa8a85bfbce8f25dd092e497a4ce78ae52f508d5c3beb4f87
        librt-0.17.0-cp311-cp311-win32.whl: sha256:8e509f098ae117489318592d52d40154c703d34ed19dc0c5615bbfc4a8eee74e
        librt-0.17.0-cp311-cp311-win_amd64.whl: sha256:efe3dc0633c76bffa0db28925338a18e2b67c9d258d179c67608ffb1efb690b7
        librt-0.17.0-cp311-cp311-win_arm64.whl: sha256:b8e18b076f6fe972ad7f163d101e7b2caaad68a9ddbbf8c128ee92321ff45014
        librt-0.17.0-cp312-cp312-macosx_10_13_x86_64.whl: sha256:9938482372790c93c15d6962a5216312be2baac6bbb0deff8b2ae308ef358829
        librt-0.17.0-cp312-cp312-macosx_11_0_arm64.whl: sha256:766b874a93f499ad64b33f0d75c993e218cc113c74f651bb9867f275c92b4059
        librt-0.17.0-cp312-cp312-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:3e8ab915c48e949dfcb0a2b299af96a6707d561fa7079a21169a4bb2aafc45e0
        librt-0.17.0-cp312-cp312-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:198560588a78f95bcd726711bee28c61dafd65622a0f2056e826d062f064eab1
        librt-0.17.0-cp312-cp312-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:6f64afeb41ba5c78e768a16a55a7380ae9cac8eb34043f2d25a1597ce814ffbb
        librt-0.17.0-cp312-cp312-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:afa8a6a1916f155e6f35c48d6cb547849af79e07060e36b6aaec1d1c63dc3c7e
        librt-0.17.0-cp312-cp312-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:ad387ab88a78578fcce8fc871a740f27cd321d0168266eac1e0c8fa91a4abeff
        librt-0.17.0-cp312-cp312-musllinux_1_2_aarch64.whl: sha256:477051a5c98895a0a6ea67cf33b84618adc10dac28f348efc287e170913097cf
        librt-0.17.0-cp312-cp312-musllinux_1_2_i686.whl: sha256:eaef1bcf036ffbaa0a8ed5eea8c5b3810248b80bd4c135eba8d82ca88acf8640
        librt-0.17.0-cp312-cp312-musllinux_1_2_ppc64le.whl: sha256:484f2a702f38474ef71deca7cef41051dccf4bc95b930b3f5fdbe86bec31cb72
        librt-0.17.0-cp312-cp312-musllinux_1_2_riscv64.whl: sha256:66e4c15d8be0925f309c0d2b73e8dcc10a943c839e3ac4fa2b120ba6c6b3ea93
        librt-0.17.0-cp312-cp312-musllinux_1_2_x86_64.whl: sha256:d5ce86ceb3adedb4f26d8e39de1f96483f4c348c32874deee7622314157f7dcd
        librt-0.17.0-cp312-cp312-win32.whl: sha256:141397d9905db1ed882c34fdd77be46738ceedbbfbc1a2a18286bb76037fa1b4
        librt-0.17.0-cp312-cp312-win_amd64.whl: sha256:1c172aef403e2f26d0ea7c68201e8137cc0f349773202bea6bfbe82777bcdb91
        librt-0.17.0-cp312-cp312-win_arm64.whl: sha256:e88bc3bdae31338b1c6b6d7a850d03b4cb0a7376a184179ccc1270f1c3f0a870
        librt-0.17.0-cp313-cp313-macosx_10_13_x86_64.whl: sha256:7717dd4506897d83ae6b3f60d337dbc8121130a3190bad265b116555181d8bb8
        librt-0.17.0-cp313-cp313-macosx_11_0_arm64.whl: sha256:dc13eca8c176542b45c4c52ea31bb9e150f3156445a94dde497b7f3880779cf5
        librt-0.17.0-cp313-cp313-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:343d12d5afd461a134280082bec8fb11f3880c83f9caff3de5268f933b7c826f
        librt-0.17.0-cp313-cp313-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:956416408bd6787e003290f9a1139a9e6131a16107a46a612eb9282716c8aee9
        librt-0.17.0-cp313-cp313-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:199e799d55cd8dcf3796066cbb748e922329cd1a4a968f4c56ac4edbabd29940
        librt-0.17.0-cp313-cp313-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:e3dad4792d84979f5f1aaa46d22cd062b15f4551bcadc7d2b695d42aac971bf5
        librt-0.17.0-cp313-cp313-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:cf9018f809a85b6106c6e07daacecae2159e8ba876736d2d9729a58bdfd90722
        librt-0.17.0-cp313-cp313-musllinux_1_2_aarch64.whl: sha256:dfd17a61ade81f579d64e50461524bd96255168eab42f56eb1047266dc38adb2
        librt-0.17.0-cp313-cp313-musllinux_1_2_i686.whl: sha256:65f504d93228dc5e01b457f6726bf2be1d2f6046e370f5dfcb9d69b24050e38d
        librt-0.17.0-cp313-cp313-musllinux_1_2_ppc64le.whl: sha256:8c1459ae89bb91c4b1314d3c40c4fea6106ee3e4ac33b5eca8de446d0a896a22
        librt-0.17.0-cp313-cp313-musllinux_1_2_riscv64.whl: sha256:fa9effa057fd97157c3b3f3bd565a0f32d11176861453164e630280f34584ace
        librt-0.17.0-cp313-cp313-musllinux_1_2_x86_64.whl: sha256:20c742248ea9e1f9fb2ccbc44b5975d39f0aa4a52178429053e76526238fe14f
        librt-0.17.0-cp313-cp313-pyemscripten_2025_0_wasm32.whl: sha256:47c9ff64c555e70f980313973c0bedd469d7379f79ce90bad551b4b2475968e6
        librt-0.17.0-cp313-cp313-win32.whl: sha256:dc760b6cc322965fe830b00ae2819200d6f476833d257105d1b4445d9d31438f
        librt-0.17.0-cp313-cp313-win_amd64.whl: sha256:0025ba147ad6b9fce960fd1cdbd6874fc2b6b2b423deeee16e1ed4319b490bde
        librt-0.17.0-cp313-cp313-win_arm64.whl: sha256:d591b7d3c5f8f3f181dd4a6ddf438ad0797ec48ad8930db3fc770b25c67d6c46
        librt-0.17.0-cp314-cp314-macosx_10_15_x86_64.whl: sha256:f8aca5ed80f46c407f8f65844cf9002d97ff4e242c08566f7fc3c9b03a6441a5
        librt-0.17.0-cp314-cp314-macosx_11_0_arm64.whl: sha256:810c55c2248af580c248114e3a8529677bb27fed541fdebbdad4e37339915f08
        librt-0.17.0-cp314-cp314-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:87c5ed7bcdd937dd001d034e42de355818419a50c1d98f8f241a7cb8615c7dcd
        librt-0.17.0-cp314-cp314-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:f91778229e88cfa7824bec109313c1ffe5c8e050318b4ec50db76af773d7ac51
        librt-0.17.0-cp314-cp314-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:55dd44d86797a521a7369f3d357d19b0431ec43fda486b5e5f878f24b0962e20
        librt-0.17.0-cp314-cp314-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:de7dd4d3ec15cf15299cd30839773f58d6dc109a057cb2c797bb11fba478721b
        librt-0.17.0-cp314-cp314-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:8d22e0daedfd28e4e0001766ee50aa294718bbe7e1903ee30ca75d6ff42dd151
        librt-0.17.0-cp314-cp314-musllinux_1_2_aarch64.whl: sha256:09b3638d04e8089256615b776b40d3977566ee27c1d2d3e8ef7856c406410063
        librt-0.17.0-cp314-cp314-musllinux_1_2_i686.whl: sha256:eaf8627ff98a1f0d6699c54d51c7c858188a14fe4c23690f3d7a26875c35d469
        librt-0.17.0-cp314-cp314-musllinux_1_2_ppc64le.whl: sha256:850005c2d225a3b36ec69280cc7887f3a4145fb953fd3009bb92f2d33b48993c
        librt-0.17.0-cp314-cp314-musllinux_1_2_riscv64.whl: sha256:7731c41237794cc28470ad6f2465f347e4e0e98510cc845eed220af945bc8df4
        librt-0.17.0-cp314-cp314-musllinux_1_2_x86_64.whl: sha256:28c174fc28a859189c6c4d370029a8d33e24f0147839c8ee35110d111b0b6fc1
        librt-0.17.0-cp314-cp314-pyemscripten_2026_0_wasm32.whl: sha256:b3132402abc0063823c91012bb74ae02787c8f77086e659f9b41655d3ef18b71
        librt-0.17.0-cp314-cp314-win32.whl: sha256:1399d86dbd5f78d2b733042cff1f8ff3a0ac8741a1bfd3e02130f085e16fd54b
        librt-0.17.0-cp314-cp314-win_amd64.whl: sha256:b88cc48007dae6f2efff4636cbf4cc59eca733aa39472d757f95c694a3a7bfcb
        librt-0.17.0-cp314-cp314-win_arm64.whl: sha256:c0eb72866ecb97fc6501cba9fccee4fe510aef61a61c79a1a0112659e0e330ea
        librt-0.17.0-cp314-cp314t-macosx_10_15_x86_64.whl: sha256:de25809ee1136e41fcd54dc27c76061ca67ccb7c19686bcccd2f43f4ba100037
        librt-0.17.0-cp314-cp314t-macosx_11_0_arm64.whl: sha256:e70f1366f7bb9771865aa8c22da92e36a42343b78a9ced1c379b066b2b46eca3
        librt-0.17.0-cp314-cp314t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:00bca40134bec8887a05a46188c160994414231fa5fce63a9695e0fe6120ab8e
        librt-0.17.0-cp314-cp314t-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:b41ad191fc8bdc9661949850a568e3e234a2731f84985fcbe1bfceab749601dc
        librt-0.17.0-cp314-cp314t-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:1f1857c8681cf16c8311bb9d452ed68799182097f4fcbe2b7875fe6d27a5c27e
        librt-0.17.0-cp314-cp314t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:012f8d82d1c6c7d682f607fa2d550fbbd8331b3c4788fe5b49d44a9040dc2b15
        librt-0.17.0-cp314-cp314t-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:0be9d2b660ffab171b493feb27b140af2f1c4f80489445d4133e74edf6747a63
        librt-0.17.0-cp314-cp314t-musllinux_1_2_aarch64.whl: sha256:b1936d4823e26b7a3abda2ce86fc59536d5bb60e7988e625ac0134cc4eca30cf
        librt-0.17.0-cp314-cp314t-musllinux_1_2_i686.whl: sha256:332df03f953b993fd8dea47dd05145062508b64374cc038ac0dd52c90c5fe0c4
        librt-0.17.0-cp314-cp314t-musllinux_1_2_ppc64le.whl: sha256:64b64f6401386e45b328bc9f65660d80d0a6b817ba3573b88ed1b824c15544c6
        librt-0.17.0-cp314-cp314t-musllinux_1_2_riscv64.whl: sha256:c4369eb665fd320d301c0a5f3bdd47b9d85f0646f88b749da983c751edb36bd5
        librt-0.17.0-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:c32d5577eafc07909517991d376051e5c9c325caac4f29bab850826847bfd821
        librt-0.17.0-cp314-cp314t-win32.whl: sha256:93934824a44651145c7fa9a60a3dfc861242d21a4ebacb84e482d0daad190379
        librt-0.17.0-cp314-cp314t-win_amd64.whl: sha256:fc93f5a5ce10be674b0707dec0e33fc5f0beb14a5077d103179f3518fcb48a9a
        librt-0.17.0-cp314-cp314t-win_arm64.whl: sha256:d7d471616391c6c857bbddc7101fe3ee5ae361c37b3f29f33b5bf3bcc6331389
        librt-0.17.0-cp315-cp315-macosx_10_15_x86_64.whl: sha256:e5906d5e9d4245e14add09a9dd81c7af19ab9c68efb7cd8d60f10ec0ab74b035
        librt-0.17.0-cp315-cp315-macosx_11_0_arm64.whl: sha256:b00337cf863338beb677f1ee84eb5d1e7c2b9e6ff3e1737951731bde24d95997
        librt-0.17.0-cp315-cp315-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:d32a83e07306f4dad53a264671b55380e418f51d4420da85273725492189f95c
        librt-0.17.0-cp315-cp315-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:e3e96d0df8fbc2f79e99924dcda82885b452a1a48fc62ba0cd01d795ac82f800
        librt-0.17.0-cp315-cp315-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:3cd446a0a7e76e3cab490aa9a79de132207e16c6383b36009ec068e6d6fb073b
        librt-0.17.0-cp315-cp315-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:dfbee84c9e0bf961781e45201e1ad110dc4e85d9ad3bad266193300d61f842ef
        librt-0.17.0-cp315-cp315-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:e5e8ad032847f27e5f3efe13bdca75b22eb707a1b0c77472f3c7f1bb66ecd063
        librt-0.17.0-cp315-cp315-musllinux_1_2_aarch64.whl: sha256:681d59c924342fb1478c13b64c34c081051e1a8916fb6d3fa47ab06db79fe2a6
        librt-0.17.0-cp315-cp315-musllinux_1_2_i686.whl: sha256:a0f0300eb17f9abc6f3e2834316e29e79b870b07aebf0c169c3ce981e1797a4a
        librt-0.17.0-cp315-cp315-musllinux_1_2_ppc64le.whl: sha256:f7a8ca568ba0d443971eea77442d50ace854f53d0248e690bba45e942102888d
        librt-0.17.0-cp315-cp315-musllinux_1_2_riscv64.whl: sha256:973d47787539e6d2c2586ef5d7e0b4ad1033d5d2ce4f21d4e2237dd010cf24f5
        librt-0.17.0-cp315-cp315-musllinux_1_2_x86_64.whl: sha256:2929dc060fc953767259176b8ebef6fa8f51e19c6ed3e832a9e36bdecc4f9cb6
        librt-0.17.0-cp315-cp315-pyemscripten_2026_5_wasm32.whl: sha256:a78889bdd2ee392dccb11709c5ac1a7875aa6bc4bf46e7f329d5e39b7c2ddca5
        librt-0.17.0-cp315-cp315-win32.whl: sha256:61172ef474485badc8e0f703f4e5f35f11d08d805cd44fb2b0571131dc790787
        librt-0.17.0-cp315-cp315-win_amd64.whl: sha256:42a03a994c352193eea319779a11b7e96962de59c19189f5fd902515cef57401
        librt-0.17.0-cp315-cp315-win_arm64.whl: sha256:ef229a17f0bded688e0679989b73974e977ceced5f6b35392e0df0613e93d722
        librt-0.17.0-cp315-cp315t-macosx_10_15_x86_64.whl: sha256:58073565b076ba6748108e824b98347f6afd53fb0fd1576bc323bcee933ffb13
        librt-0.17.0-cp315-cp315t-macosx_11_0_arm64.whl: sha256:271f9a8d2964c596b1d0e09b4f1507cc3b379d2fcbf3c6bd2eb23a051518a4a4
        librt-0.17.0-cp315-cp315t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:4ae97bb49097ecdbc974f9ca4574ab2ce5827a0e5c362887dcb5a423c1024a6c
        librt-0.17.0-cp315-cp315t-manylinux2014_i686.manylinux_2_17_i686.manylinux_2_28_i686.whl: sha256:5340d002860f153b47a9998e9c1108284ad482eafb9491a44d0b2a96a2f335a1
        librt-0.17.0-cp315-cp315t-manylinux2014_ppc64le.manylinux_2_17_ppc64le.manylinux_2_28_ppc64le.whl: sha256:e263e8959899b3dd8422cf8fed10eedc67379c47054f3806d286325efb5f77f8
        librt-0.17.0-cp315-cp315t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:a91a9bf401629d570614308a04625d9b66fb6e6edda57b90551b5d62e0d69fa9
        librt-0.17.0-cp315-cp315t-manylinux_2_34_riscv64.manylinux_2_39_riscv64.whl: sha256:ebc0c9c29b9dd33b6581548f1d5a1385cf0d89e221a7a16014b65548dc16cfb7
        librt-0.17.0-cp315-cp315t-musllinux_1_2_aarch64.whl: sha256:cde2f4b096780c848d0ac92b02965552fe14479400ac074b9c7764b202a4c2fa
        librt-0.17.0-cp315-cp315t-musllinux_1_2_i686.whl: sha256:9f30860d852b4cf3eb206913f80191e16c3a69beb2558b686545e41408555063
        librt-0.17.0-cp315-cp315t-musllinux_1_2_ppc64le.whl: sha256:d6266bdb78cce8eacd8375306c11370098ebf0f8c22e43564d5628695d81ab46
        librt-0.17.0-cp315-cp315t-musllinux_1_2_riscv64.whl: sha256:5cd58b2dc6e3fa97bf311213d2b29876b5f167490084cad3bc6856f908d10927
        librt-0.17.0-cp315-cp315t-musllinux_1_2_x86_64.whl: sha256:002d5eecaa87785f768d8149827a433829c81b94739925b7d56212a791dc912f
        librt-0.17.0-cp315-cp315t-win32.whl: sha256:d7ba54178e46264de221455ca84e26680debc5ccdb3d11cf8fc64b83e0a91854
        librt-0.17.0-cp315-cp315t-win_amd64.whl: sha256:9c67ede964192c970426aa09d6a7ccfb6a5e41b75462309d93547c6a11e15b10
        librt-0.17.0-cp315-cp315t-win_arm64.whl: sha256:bdc73adb6376765fa8955ba936ed297277c814395eac82e862c621ff3b354602
        librt-0.17.0.tar.gz: sha256:fd18d1f708f78577556a7d76505048b9e3ad6ff61b8d9c91616a5a3f1e6c770b
    - name: mypy
      version: '2.4.1'
      dev: true
      dependencies:
        - ast-serialize
        - 'librt; platform_python_implementation != "PyPy"'
        - mypy-extensions
        - pathspec
        - 'tomli; python_full_version < "3.11"'
        - typing-extensions
      artifacts:
        mypy-2.4.1-cp310-cp310-macosx_11_0_arm64.whl: sha256:2b4e0aa029ad0c1d42cc494daf86d1e0efd15dab4db7bd096ece29e8a9689c6a
        mypy-2.4.1-cp310-cp310-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:c535efcb91f7e66f41b9bd2b5dbd78900a7609ce88f4c020d668e4c82d082b0b
        mypy-2.4.1-cp310-cp310-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:0724cf95fabc87ca4a2d5b7f276b43f51afce8a3804bde704490b008e377e50b
        mypy-2.4.1-cp310-cp310-musllinux_1_2_x86_64.whl: sha256:0f0a8b8f5dee799195a3f2670a5b2617ac7193d3563f52dbef42ad6770c6a9db
        mypy-2.4.1-cp310-cp310-win_amd64.whl: sha256:d4c343b2a720741a016d720b255e75581a50e2bede61d53250484e18562a1d64
        mypy-2.4.1-cp310-cp310-win_arm64.whl: sha256:8e437811ebd26d3e6258efb562a711b385c139be597dffed5e735c801d15c77f
        mypy-2.4.1-cp311-cp311-macosx_11_0_arm64.whl: sha256:79a1e79199e980fb41f219cb3d4746d25c64b0b623840d3ed57df1cdc13a6502
        mypy-2.4.1-cp311-cp311-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:4e18d0da3898b3bcd16192f15a206e7b8b8dd0f4a0b3e51aa5bd5c2afe749e2c
        mypy-2.4.1-cp311-cp311-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:b69a15fc2e75858d6b15e91ed3a0dcff1a533265183b64734138791fe0f49aa5
        mypy-2.4.1-cp311-cp311-musllinux_1_2_x86_64.whl: sha256:70971cc0bcb1d3f03d2eb68fa430a6481ccc03558dc001d9534d7e5fa274c392
        mypy-2.4.1-cp311-cp311-win_amd64.whl: sha256:6f7225951a277dd0d6add900731d487174b7d24ac133c09d670ed63b4d8cb90d
        mypy-2.4.1-cp311-cp311-win_arm64.whl: sha256:be4c03f33c55500191df2ed4a9b5e7edbdd1fff067fe361a5a9b1b5d3262da6e
        mypy-2.4.1-cp312-cp312-macosx_11_0_arm64.whl: sha256:d63737426a048a27705a4eedb828669f4bc0873612a1b46b0b9fe892b2ebaaaf
        mypy-2.4.1-cp312-cp312-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:7344869cad05f073b8cae2826774fa0161e3eb2f5c685b76813574008d77d750
        mypy-2.4.1-cp312-cp312-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:a20ff6cd2af7a670c64f089bfa5fbcebe8ff3bf896c5e6ac7c9862c7960e4494
        mypy-2.4.1-cp312-cp312-musllinux_1_2_x86_64.whl: sha256:9ed1195502cca32be5ef756b1693477f4991db2f2e34eaa90cc4ad6bea4f9531
        mypy-2.4.1-cp312-cp312-win_amd64.whl: sha256:4c194c5d878130fca1ae662dfb1feb6274afbab0b40032c80147377e0ea803d5
        mypy-2.4.1-cp312-cp312-win_arm64.whl: sha256:71eda06e5bae51976ce869fda429159c9cec678bd02f25bb197f0265c8f991be
        mypy-2.4.1-cp313-cp313-macosx_11_0_arm64.whl: sha256:3f1613bfe6726169a5680ec3dad5fe1f6d96285c12aded51ad432eadedd39d45
        mypy-2.4.1-cp313-cp313-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:680ba5d9f0e3fe0c746b3d14df15f2a718e4bc308a1145616a1ea691ce7c354b
        mypy-2.4.1-cp313-cp313-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:1fb70621535c22fd4b1a0450d37ed1d6c5eb39656a1cebfb189084c12de54ba7
        mypy-2.4.1-cp313-cp313-musllinux_1_2_x86_64.whl: sha256:4af5ad558033bf71a44a1be149ed61633522824f84c1b6bc2445d3fe2d2a5296
        mypy-2.4.1-cp313-cp313-win_amd64.whl: sha256:acdd82cb3a2eb10720e87706a128d75785d005a8c47e36a4973221524f41fc56
        mypy-2.4.1-cp313-cp313-win_arm64.whl: sha256:133886ef1a7a8cf673df55d865e41580c6c46aa9b8e31e1325dfe315c038f745
        mypy-2.4.1-cp314-cp314-macosx_11_0_arm64.whl: sha256:c45485061ba08f700acc12cfc8b177e6997e6bc353605babfc0abb081e079456
        mypy-2.4.1-cp314-cp314-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:727890a32f1858c09549eb55a8b234fe990d460450b28f03e8213ef925f1247c
        mypy-2.4.1-cp314-cp314-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:beb254fec368c4e7f7f82a5f310c6470b893ec88a90b66426da971c6826b0453
        mypy-2.4.1-cp314-cp314-musllinux_1_2_x86_64.whl: sha256:ec416d5d2ae689e681f5727e328723f18d8b5dc8c903a146b7851dc5727aad8a
        mypy-2.4.1-cp314-cp314-pyemscripten_2026_0_wasm32.whl: sha256:0e95ad0bec03ced9a73b42514208abd24c789e67f0e1eba476e276dd7a2dea3a
        mypy-2.4.1-cp314-cp314-win_amd64.whl: sha256:51f742d4154824837ca6e92aa81f00eec222700a3c337bd258e5562a3880d75a
        mypy-2.4.1-cp314-cp314-win_arm64.whl: sha256:f44dd4c5ab22df21206dd926c98381ebdbf5bfd696df37dd38ded2d23143fcb6
        mypy-2.4.1-cp314-cp314t-macosx_11_0_arm64.whl: sha256:2875280687e64740e6ddcef43bd4c5852ad45ff34549740f6aea3f0373870b93
        mypy-2.4.1-cp314-cp314t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:ea0714d2bccaf6d010c970e1d3ba2c9c2add79d2030aad2ef03167d788948276
        mypy-2.4.1-cp314-cp314t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:63c6ff0e7ea546943001a91639c9f0c64b60d239268fa5d29e4a6c87f82c2373
        mypy-2.4.1-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:a5b5da107dc2c93fb0a22f7a45dbaea5dc131afc7056b5468d78e819f9a138e6
        mypy-2.4.1-cp314-cp314t-win_amd64.whl: sha256:c3a4d0c47053cc90035dd3a2c321112b593ad42935d0cbfd747288e1564fa8ca
        mypy-2.4.1-cp314-cp314t-win_arm64.whl: sha256:0c5bf267645351887b72903fd2f5fbddcf85234e0e6c4ad94e2fcfb4f0c3f971
        mypy-2.4.1-cp315-cp315-macosx_11_0_arm64.whl: sha256:db599d03e7d60d15f2e0a11665c18bc52a88699fcab990fdf8cecd5be8ac801c
        mypy-2.4.1-cp315-cp315-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:c6c7210e40dd423af7d65cbe428b5906d11dc60659337bdae4e5fdf02ce32ed7
        mypy-2.4.1-cp315-cp315-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:a2d4a51db92059eecc2c33b2a5194b28585ebfd917292c015fe87a77dbff6cd2
        mypy-2.4.1-cp315-cp315-musllinux_1_2_x86_64.whl: sha256:01b7718552d017f88d1151f3cc9d6556d778a90bd58060a2c3d87d070f9099fb
        mypy-2.4.1-cp315-cp315-pyemscripten_2026_5_wasm32.whl: sha256:3467b1d13000812ab85dc2a3834b9379ec77798ca1bcabe434e23fb21fead692
        mypy-2.4.1-cp315-cp315-win_amd64.whl: sha256:080cf64a60b90a73435542feecf4171904cc5710658165b40c6869115d4aa100
        mypy-2.4.1-cp315-cp315-win_arm64.whl: sha256:f9118a3f50de264b614861bb11814833a742138ac3c8e2e49a860b6977fb2704
        mypy-2.4.1-cp315-cp315t-macosx_11_0_arm64.whl: sha256:9d7dafd56179d296651df9e1844b91c9517c379398f017a2a435d077a28943c1
        mypy-2.4.1-cp315-cp315t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:d923cec43316f0e6736b8298fd00abeaaf348a091c20e7296b3aebceecb63eca
        mypy-2.4.1-cp315-cp315t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:d6e081b466e88d4343adffe11aff0f02df34b5b9070b4b700053a0b7294c0be1
        mypy-2.4.1-cp315-cp315t-musllinux_1_2_x86_64.whl: sha256:70196470ac300f444a302a738541101893c2c57804078b33690286a7899149e9
        mypy-2.4.1-cp315-cp315t-win_amd64.whl: sha256:de95648e0a6d46fa9929b956ed2c87c5dc9933d4d59945e6390e9d753c74e7c1
        mypy-2.4.1-cp315-cp315t-win_arm64.whl: sha256:ef8d5be90032261197ac388d945d8ff4f476c95880798a1911760af64ddfe71f
        mypy-2.4.1-py3-none-any.whl: sha256:1784648d6ec8c2b5465e3f26241b845a0b3cb4e56c993c64abe16989e7698999
        mypy-2.4.1.tar.gz: sha256:63b590965691e540a335fa74dadf31a7069142f6b72e234689bbd244edf55623
    - name: mypy-extensions
      version: '1.2.0'
      dev: true
      artifacts:
        mypy_extensions-1.2.0-py3-none-any.whl: sha256:993e7a20aa5671eb41a7132cf555af30062da99729601601b9a8382b11cae768
        mypy_extensions-1.2.0.tar.gz: sha256:c6e275a07f1c2fc096b62940452d0eaa3f3af7de45d704787866240a7c6d5a51
    - name: packaging
      version: '26.4'
      dev: true
      artifacts:
        packaging-26.4-py3-none-any.whl: sha256:81383611a09c1bc0b08b76e0fd5829d7c6824c65b27a6aee339da133f4233ea2
        packaging-26.4.tar.gz: sha256:c4b671c41ddb9bf26e543c37723610d28fb6bf7affc4da17cf048d419d2c062a
    - name: pathspec
      version: '1.1.1'
      dev: true
      artifacts:
        pathspec-1.1.1-py3-none-any.whl: sha256:a00ce642f577bf7f473932318056212bc4f8bfdf53128c78bbd5af0b9b20b189
        pathspec-1.1.1.tar.gz: sha256:17db5ecd524104a120e173814c90367a96a98d07c45b2e10c2f3919fff91bf5a
    - name: pip
      version: '26.3.1'
      dev: true
      artifacts:
        pip-26.3.1-py3-none-any.whl: sha256:5a08f47025d7d2502ca1434017098ba9ad26ab253cbfde8065aa4accc0d22afb
        pip-26.3.1.tar.gz: sha256:ee241985dd691cdaad474d27452e5014a546fb24b174c8b6419f8b77792c6a79
    - name: pluggy
      version: '1.7.0'
      dev: true
      artifacts:
        pluggy-1.7.0-py3-none-any.whl: sha256:7dd7b0d8832ba3cb632c306926ded123429211b83641b35dc5c41ad2d34f9bec
        pluggy-1.7.0.tar.gz: sha256:d1eaa46ebb595891b860ab086b4d09c8588af65ebd4361b8e8f4bb8920b90ba8
    - name: pygments
      version: '2.21.0'
      dev: true
      artifacts:
        pygments-2.21.0-py3-none-any.whl: sha256:2363c69b61c4a97c838da3b130dcd6468f4848992b21a82f2a63ec34377137d9
        pygments-2.21.0.tar.gz: sha256:610ca751c9bc2492b38eb9a38a7fbc93edbbb2d7182edaf34e66ae493dee5c8c
    - name: pytest
      version: '9.2.0'
      dev: true
      dependencies:
        - 'colorama; sys_platform == "win32"'
        - 'exceptiongroup; python_full_version < "3.11"'
        - iniconfig
        - packaging
        - pluggy
        - pygments
        - 'tomli; python_full_version < "3.11"'
      artifacts:
        pytest-9.2.0-py3-none-any.whl: sha256:07acdcf88ec174f907dc01af70bf52d49b014bbab03faeeade31c96b18c2e588
        pytest-9.2.0.tar.gz: sha256:97c4f3b1f3c7414aa36465e09b8220f1d03627993bd51b1282e193753c80557b
    - name: pytest-xdist
      version: '3.9.0'
      dev: true
      dependencies:
        - execnet
        - pluggy
        - pytest
      artifacts:
        pytest_xdist-3.9.0-py3-none-any.whl: sha256:e382b84c0dbd00d6183b03ca2e10a1f39778e0fadc9f36a50096417bbb577186
        pytest_xdist-3.9.0.tar.gz: sha256:be6fc4abb8221993f209b7b10ff02a00c98c42b14cf891b917bd56910ac2d1c8
    - name: pyyaml
      version: '6.0.5'
      dev: true
      artifacts:
        pyyaml-6.0.5-cp310-cp310-macosx_10_15_x86_64.whl: sha256:7ee8c95b9882fd00cc32ef3bb61a1cce63d373f70ccc486b669ae2b97a87516e
        pyyaml-6.0.5-cp310-cp310-macosx_11_0_arm64.whl: sha256:4669bbe5e38dc123de3f08337093f3e611152519c271209ba8fcd3d7ffc5e783
        pyyaml-6.0.5-cp310-cp310-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:02659ca813c5fcd9927f99c156c02f0f350a779be99147391bc6180466729e3f
        pyyaml-6.0.5-cp310-cp310-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:e7e18b33d66191caf8c1a2a98482efc73425775aefbe8a171ffbbdf50297efd2
        pyyaml-6.0.5-cp310-cp310-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:b8af7b47814023c0a0be0a7d33e1d33100c02d11a3adbd77c04eb9e1d25c32b6
        pyyaml-6.0.5-cp310-cp310-musllinux_1_2_aarch64.whl: sha256:b1e508addd80d6736a5bb61b284238d246cdaebd9412879b108c3edfe9085e6b
        pyyaml-6.0.5-cp310-cp310-musllinux_1_2_x86_64.whl: sha256:5ab1c80dfbb3270f09263756b8daa60521272e2e317ff392fb002d9738a3570c
        pyyaml-6.0.5-cp310-cp310-win32.whl: sha256:bf4b84e9a030f6e4b11fc8d6e3083f9de062709c76ccbfb05f646513369c0a7c
        pyyaml-6.0.5-cp310-cp310-win_amd64.whl: sha256:062fea43a552b0ffbf93d8da953736ec9968bae79439e54aefb697e13fd5d954
        pyyaml-6.0.5-cp311-cp311-macosx_10_15_x86_64.whl: sha256:890ee49b130b8df5afe1a7864b6fa931e5fba236299a8cff995ede44b845e2b3
        pyyaml-6.0.5-cp311-cp311-macosx_11_0_arm64.whl: sha256:20923b6b33608f3d296a1ad81f123046fd7a75bdc0fd2e6f5e91919e501dff54
        pyyaml-6.0.5-cp311-cp311-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:0d383bcd79d1279fb7930ba3067be8c8456636d2e0c58da5f80e9207f35046a5
        pyyaml-6.0.5-cp311-cp311-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:9a2a3ae0fb2974694e23827d63534b19f28619f24c694fd55b6a9bdc61924bcf
        pyyaml-6.0.5-cp311-cp311-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:de71486f7196b2a0300b1df9688baefd98f4795ef18d9b67d0b284a62bec6fae
        pyyaml-6.0.5-cp311-cp311-musllinux_1_2_aarch64.whl: sha256:d85502b5bd804df96195b2b30b6e4694d6d028af28a8a94b0445f53b8a2b786c
        pyyaml-6.0.5-cp311-cp311-musllinux_1_2_x86_64.whl: sha256:f7e4db8e8cc1b38cdbf6cc86f0908b3c274fa72c069ddd883eccd85161d79cc2
        pyyaml-6.0.5-cp311-cp311-win32.whl: sha256:4f013bb6f65cdb963f1f0b4a92e4f2369786af3b3e38cebc72704b21c703c972
        pyyaml-6.0.5-cp311-cp311-win_amd64.whl: sha256:7a96540ef91a14000deb0c261d0cd4e4c8c68615bcee32fbfbcdf3a61cee7b89
        pyyaml-6.0.5-cp312-cp312-macosx_10_15_x86_64.whl: sha256:0fffddba0026fe4ef2b98b7a6f0066e70b83dff1cf0fb51749d779c139cf6872
        pyyaml-6.0.5-cp312-cp312-macosx_11_0_arm64.whl: sha256:33484b3c959ab405a3b120f664b0d8eb6aeae302b4e3fe3eab0e558d9eac7b5c
        pyyaml-6.0.5-cp312-cp312-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:aabd838ca752102019b47c6306198daae637831f1baa181ffbeb6d4f14ac612d
        pyyaml-6.0.5-cp312-cp312-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:83a144c90b4cfaa44c0805987cbd133ea52fbf3e58b4d40eaf0e63c441dda52e
        pyyaml-6.0.5-cp312-cp312-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:16aa9de7f6e3f71936a4bd131b00fe968a35c5964ae7a2af6395c69686860426
        pyyaml-6.0.5-cp312-cp312-musllinux_1_2_aarch64.whl: sha256:01bc28a0460b74fb5125d953cb8fcbccb5ecf56e8d8774d9f0f9e9e366181fb5
        pyyaml-6.0.5-cp312-cp312-musllinux_1_2_x86_64.whl: sha256:a8f976664832f3ed08c675098dbc9cba566b1d3b3b87693fa9c35f5d9ae9c315
        pyyaml-6.0.5-cp312-cp312-win32.whl: sha256:bc89cfde795ecb6a2dc2486697f0efe0a96a8aef48af2787edf1aec31ad399cf
        pyyaml-6.0.5-cp312-cp312-win_amd64.whl: sha256:f570b8a68c24563f835c398a63114daabc93edac6d96500018bf944ebe6b3e17
        pyyaml-6.0.5-cp312-cp312-win_arm64.whl: sha256:56b07bdc81243a3e010d92823d95058b5a87f8cb145b226b7c0485bce44fae35
        pyyaml-6.0.5-cp313-cp313-macosx_10_15_x86_64.whl: sha256:6d8c1a4960ce9ce489d7495ee344dda3234bab80c187a1d916d9516a7eb88846
        pyyaml-6.0.5-cp313-cp313-macosx_11_0_arm64.whl: sha256:a4b16f83777eef76db37cc56ff6a00db7a9fd140e3b3eac8e3c10ba8bde7fe9b
        pyyaml-6.0.5-cp313-cp313-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:3979ce0c178aac8e75a6b4f03df9a6fe9d1f0a69b641b820c096ac0c19d96a36
        pyyaml-6.0.5-cp313-cp313-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:d5265bc061c7156650077716201d6105c70512a80209ef1cb6b5ac937b980f2e
        pyyaml-6.0.5-cp313-cp313-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:7ff4001d34d9ff63ad938638843db68848258d6c7f5d3590b2fd95ace847002e
        pyyaml-6.0.5-cp313-cp313-musllinux_1_2_aarch64.whl: sha256:f647603562ec4d26b4a0af1d4126809e9e5ab876664d187d1fc0021fa75a9ff9
        pyyaml-6.0.5-cp313-cp313-musllinux_1_2_x86_64.whl: sha256:544e1ee9cafed6c542e73f221e9802014b979aa26a359900e3c828b8d083c27f
        pyyaml-6.0.5-cp313-cp313-win32.whl: sha256:8f1588aac963d527bc5bf95a48066abf2271b256c13a2e11305f32baf13dfb5f
        pyyaml-6.0.5-cp313-cp313-win_amd64.whl: sha256:3070a496f8da53a60a49c809704bb9114f12ddada9eac7c5adabf7b41dd62230
        pyyaml-6.0.5-cp313-cp313-win_arm64.whl: sha256:c9fdb09796dcf62f6f23a501abdb1a2b97d8ae5a4896b08b08b14a0452c900a0
        pyyaml-6.0.5-cp314-cp314-macosx_10_15_x86_64.whl: sha256:3db641018e7a2de2f5c43c4130a9f6858ab7f1091c31bc9dab9fe8e5620ae39b
        pyyaml-6.0.5-cp314-cp314-macosx_11_0_arm64.whl: sha256:cc7d000b00dad317f2a7498e5a1dad502aab02e1e174e6bd209e9c7b4eaece4b
        pyyaml-6.0.5-cp314-cp314-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:e89399a0b45571b040cc90c71e88749f99681a15f04e42b74a59181bfbbcd9aa
        pyyaml-6.0.5-cp314-cp314-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:ffdb7956c5bca882b520fa9c5a1e48393211028b32bd2220b10f26d001d7ae03
        pyyaml-6.0.5-cp314-cp314-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:33a42822785818bfb7622680a044ac602ff6552c4fd42b126d6ffeee0829e041
        pyyaml-6.0.5-cp314-cp314-musllinux_1_2_aarch64.whl: sha256:1b893bedc082063067ef924d65a3a334d3c25621a006d6073640fcc5136eb293
        pyyaml-6.0.5-cp314-cp314-musllinux_1_2_x86_64.whl: sha256:3d5946ea0489776e7c869b0e3a4c844fcc8526700e57a5282d65303ac1cfada0
        pyyaml-6.0.5-cp314-cp314-win_amd64.whl: sha256:141dbb7ddd9207ca020721adc8e4ab8ace1e05303a9c92d0d22f1a40201d30e1
        pyyaml-6.0.5-cp314-cp314-win_arm64.whl: sha256:4febb3bef66a34343284932b0ba3dbc18be693592b419c13b0b2b667efa1f129
        pyyaml-6.0.5-cp314-cp314t-macosx_10_15_x86_64.whl: sha256:d5a766d9e9f6ca9f1e5e43006a9c8dcd0eea7e1913d85f37d1c9e2920e723ec9
        pyyaml-6.0.5-cp314-cp314t-macosx_11_0_arm64.whl: sha256:b3d0974632f0810bc6e2e31d7d09ffa7a58c4e9dd26aa1a0cf2ddbe0a0509ac2
        pyyaml-6.0.5-cp314-cp314t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:00c1e74dbc5ce2b78be70ec547d311b31b7598f8eb5b0375a5925431f7e6e71b
        pyyaml-6.0.5-cp314-cp314t-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:503402dd85b6f52374204ca7c7b11af5afccf244e3b6ed986338cf96a96c9a37
        pyyaml-6.0.5-cp314-cp314t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:14f372f8aebda41c9b59772dd2bd1dc130c2200b0e8c00772ea9e9ebcff6cf88
        pyyaml-6.0.5-cp314-cp314t-musllinux_1_2_aarch64.whl: sha256:a4fab30d431d21b4e84685c570c4b39a1d6a625dcc65219b739426eb0f9a2767
        pyyaml-6.0.5-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:78d791e838cca4b5a8880141356c64ab00d533453dec738342808de42713b347
        pyyaml-6.0.5-cp314-cp314t-win_amd64.whl: sha256:bcc5c900edf28be86ef0062dd9f5e84502f2de0172d61cf8f8465cb1b4bad4be
        pyyaml-6.0.5-cp314-cp314t-win_arm64.whl: sha256:6852f7dbe5c9f189e3674bbe939bc78bc0f83b0f5eb7db69ff36f0133ea2b822
        pyyaml-6.0.5-cp315-cp315-macosx_10_15_x86_64.whl: sha256:ed98192279dd03cf6ca5147b4a0e478c9e8665fdb1655b40a51d1139768eec2c
        pyyaml-6.0.5-cp315-cp315-macosx_11_0_arm64.whl: sha256:898692e16e960e3fc48a300f4b005b89041eb6381cfbf09a9fdfc8cdbb03daac
        pyyaml-6.0.5-cp315-cp315-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:0f935902142c023cf270be95ea6ef994e733d066bfc6b9f1427060bf46776a53
        pyyaml-6.0.5-cp315-cp315-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:aa2ba242109a54cd494b790ee5c50fa280a90df2a866c2fd3ad16fafeb3becef
        pyyaml-6.0.5-cp315-cp315-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:0ad91b16a4731b59f48a9cf700b05bd47d4d32f12a86ea239c31e7154c435fc6
        pyyaml-6.0.5-cp315-cp315-musllinux_1_2_aarch64.whl: sha256:19b913617aa21ec50cbf762a2bded1c87a37ba284743fee5223b716490785592
        pyyaml-6.0.5-cp315-cp315-musllinux_1_2_x86_64.whl: sha256:54a8ddd7e0eb8eff9fa26b201b0fd21c004c3d7f35b3763a037f56479880e089
        pyyaml-6.0.5-cp315-cp315-win_amd64.whl: sha256:e5e6d932c47ac683ea3d13749264b9d79595bf0dc0bf8d978fb118f10c6b9f32
        pyyaml-6.0.5-cp315-cp315-win_arm64.whl: sha256:39fd8d3b6f00bc6809fba328ca10d6e28fe129d33f8f2c6486ac3e587d12af2b
        pyyaml-6.0.5-cp315-cp315t-macosx_10_15_x86_64.whl: sha256:ec172e6f219922dcaaf7fc0681ce477d6e9bc23f0d4b6d70b3a891166c2567d6
        pyyaml-6.0.5-cp315-cp315t-macosx_11_0_arm64.whl: sha256:e0266cb4c1362d126ed25049dd57c8504411c9a6c1a545d286a1a364801f437b
        pyyaml-6.0.5-cp315-cp315t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:75ab866ab87566bc5b592be38476c5f9ec580726492d6917e8cd7be2de1704ad
        pyyaml-6.0.5-cp315-cp315t-manylinux2014_s390x.manylinux_2_17_s390x.manylinux_2_28_s390x.whl: sha256:6727d1d02d61f0b3d1d8f3d1e9cdf5ba9f0a81a51634cb015278f5b5f2e80818
        pyyaml-6.0.5-cp315-cp315t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:22cacb3b1e63564251e61185f2c37af5e5b86766f4c83a08d8eadb1bb799fcef
        pyyaml-6.0.5-cp315-cp315t-musllinux_1_2_aarch64.whl: sha256:04cfd47f3835a72097fe032e33021e0f59546dd2cff3a20b13b9c43faeaa4aac
        pyyaml-6.0.5-cp315-cp315t-musllinux_1_2_x86_64.whl: sha256:ac872f477d3bc86414a25276fa040f2845e90436b9d1ab1615a59e67435b88df
        pyyaml-6.0.5-cp315-cp315t-win_amd64.whl: sha256:0ca525bb8f626a083c253ec7ce5ab1df26e9452055511fab49b936b080a012fd
        pyyaml-6.0.5-cp315-cp315t-win_arm64.whl: sha256:36eb9133875df9c67a76d2896f6ca8bfd02202e7b1b133ded8986c585e7a02a3
        pyyaml-6.0.5.tar.gz: sha256:0a4ff1cc504d5eb9d6b29df2b701379809d9a98a6d30c09a0ae135feb9b3b5f4
    - name: ruff
      version: '0.17.7'
      dev: true
      artifacts:
        ruff-0.17.7-py3-none-linux_armv6l.whl: sha256:21434120bed4413219f624dc04125ba422a9fc9bf4cf1213531b97f1197a3d10
        ruff-0.17.7-py3-none-macosx_10_12_x86_64.whl: sha256:e0c44e4a0c62d8e14a33bae9858f95877c84eacc88caee8bc9e03a1bec3eb238
        ruff-0.17.7-py3-none-macosx_11_0_arm64.whl: sha256:3a1bbc782cf763ebb988372c60d63ec789b57909acbe755e68d1c1a797f0c90e
        ruff-0.17.7-py3-none-manylinux2014_aarch64.manylinux_2_17_aarch64.whl: sha256:41cd3bef2a845d39dbda78bebee7e5b87d69a22e21a095575be53cd847f55317
        ruff-0.17.7-py3-none-manylinux2014_armv7l.manylinux_2_17_armv7l.whl: sha256:ab4ec74f703b4f268742013c3ea0de5c532c1c234f43eebd8b03be6d6407db4c
        ruff-0.17.7-py3-none-manylinux2014_i686.manylinux_2_17_i686.whl: sha256:699e0f54294962ee15cdf3aff81cbdfb9f3beb7785b397d8a13b622b8b258251
        ruff-0.17.7-py3-none-manylinux2014_ppc64le.manylinux_2_17_ppc64le.whl: sha256:07883a843afd3bc75e484363c0ea6d32e983cd87e40c58601f7792c064a9e12e
        ruff-0.17.7-py3-none-manylinux2014_s390x.manylinux_2_17_s390x.whl: sha256:b16bc3ef5265807c01f9121eb45f9a06deefe3ad5c459f933b3ce9055f6a9e59
        ruff-0.17.7-py3-none-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:2efb76d650e55ea77211887e8ebfad1ba419e289fe17ec2db543bdc07553489f
        ruff-0.17.7-py3-none-manylinux_2_31_riscv64.whl: sha256:c8bfa02dcaadfe0d207470ee0ec72146e6c9d9c6344883c941681f48ffd72d73
        ruff-0.17.7-py3-none-musllinux_1_2_aarch64.whl: sha256:9277cff36ca5b733e9a20d5ab6c72728477f11215d44c68fec033bd9bf42a4e4
        ruff-0.17.7-py3-none-musllinux_1_2_armv7l.whl: sha256:6fa5ef81d44ddfaa149ed7c837287537da050272b0127af0449e9c97b2e34d10
        ruff-0.17.7-py3-none-musllinux_1_2_i686.whl: sha256:f7719af6a816271e40e3b1744952a2864df20104a172b0cebb711cf4ba1bbb82
        ruff-0.17.7-py3-none-musllinux_1_2_x86_64.whl: sha256:92210232f44599ec0eebe5ab3464064f73a4c0472ecc40b7e6d5c7cc2a7542fe
        ruff-0.17.7-py3-none-win32.whl: sha256:d2527c1c60390bea5673730609244654bec120c9360071ea1b1669b95302f884
        ruff-0.17.7-py3-none-win_amd64.whl: sha256:ce9915aa189ff1155a9c63b3fd65127735e7b1c7029cea164fed28e26088df3a
        ruff-0.17.7-py3-none-win_arm64.whl: sha256:cc801abca6532236c7786cb54197dad6b173157af6e4da5b48706e25e2693b9d
        ruff-0.17.7.tar.gz: sha256:74362b58b8ddc34a6f7072b338e2d03022c4469debaad8a9b8079fe8ee73cc8c
    - name: sortedcontainers
      version: '2.4.0'
      dev: true
      artifacts:
        sortedcontainers-2.4.0-py2.py3-none-any.whl: sha256:a163dcaede0f1c021485e957a39245190e74249897e2ae4b2aa38595db237ee0
        sortedcontainers-2.4.0.tar.gz: sha256:25caa5a06cc30b6b83d11423433f65d1f9d76c4c6a0c90e3379eaa43b9bfdb88
    - name: tomli
      version: '2.5.0'
      marker: 'python_full_version < "3.11"'
      dev: true
      artifacts:
        tomli-2.5.0-cp311-cp311-macosx_10_9_x86_64.whl: sha256:c4dc1c1781f2f716de763d1e9a7b34c6a894e167e291c7c5d16c72f7a9538545
        tomli-2.5.0-cp311-cp311-macosx_11_0_arm64.whl: sha256:eff8babca5a7999bc137acbc7482a8b7e17ffca5075ab41f5d770ab408c7bfef
        tomli-2.5.0-cp311-cp311-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:86665cee9c4835b7a7f1e8ec2c719b5258d4dc782887aded5a8ae7352a96843b
        tomli-2.5.0-cp311-cp311-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:d7e369fd63331746182360977b1892bfc215476a30d61612d732425311639f56
        tomli-2.5.0-cp311-cp311-musllinux_1_2_aarch64.whl: sha256:7ad1ea345759240d6463efa0ed1c704402752e49aa21476620738d74d72d8aa1
        tomli-2.5.0-cp311-cp311-musllinux_1_2_x86_64.whl: sha256:96243987194634bd411066ce40c952e108f86af04db533ecd8ac3ff2a85b1885
        tomli-2.5.0-cp311-cp311-win32.whl: sha256:610b27d99f28ec5f191c7064a48f3ddb179a1fe6ca73d571483ae859f57b605e
        tomli-2.5.0-cp311-cp311-win_amd64.whl: sha256:c804ae44fe7b4bab5da295e4f980a1ff04670bca9d23fe0a4e887e08ebd741a8
        tomli-2.5.0-cp311-cp311-win_arm64.whl: sha256:cfac177ebd6236003846ea339981f71457cb6eb748f23381eb257e45092e3980
        tomli-2.5.0-cp312-cp312-macosx_10_13_x86_64.whl: sha256:1f4a40d03fb9f63424f0979855bdeaf44dd7696b8d59501822c10ed30ba532df
        tomli-2.5.0-cp312-cp312-macosx_11_0_arm64.whl: sha256:9ebf8d19b17bd0daeb7b7dec81a946a439b753942fd0210d6e96c532249eea6b
        tomli-2.5.0-cp312-cp312-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:bf0b5e8e0f68ebb494356e577c06c139161efd8d3b9050f93b39b7c26cc54ff0
        tomli-2.5.0-cp312-cp312-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:6cf74416bdc94ae458b14e37286c1073081850ac8459a00d0c5efef5d44294c6
        tomli-2.5.0-cp312-cp312-musllinux_1_2_aarch64.whl: sha256:61ea1ebe1e55a34ea8199cc8dbff398d35027b82271c8ac4802fd3a1fd5b1bcc
        tomli-2.5.0-cp312-cp312-musllinux_1_2_x86_64.whl: sha256:ed53f7e89bb04f6d9e8e7799112360b0c4d5cbff067de0814c98c37c39b920f7
        tomli-2.5.0-cp312-cp312-win32.whl: sha256:e7ad033e27a516a233bea839cdb77b80146facb3b4f40bf02cd0cac165cdd5c2
        tomli-2.5.0-cp312-cp312-win_amd64.whl: sha256:bd05de8c1698f8413dd7d869492693a0bf2211543b787ac78cd5e7536af1a6d7
        tomli-2.5.0-cp312-cp312-win_arm64.whl: sha256:069435bd5480429b98c5e5afb02ab21c219b6f0064680671c6dc0d46817346ea
        tomli-2.5.0-cp313-cp313-macosx_10_13_x86_64.whl: sha256:943276cf269e0071948d9ff697159c1735e623c1151d88abb09b74659ef0cbea
        tomli-2.5.0-cp313-cp313-macosx_11_0_arm64.whl: sha256:463b16086865b97facd8d0b3fb4cb7c544e3f58d2a69dc3113d6db9653fdb043
        tomli-2.5.0-cp313-cp313-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:1245a6638fc4bb0a60af38a7d45413db34a13842027c77597c712c998c62fdf0
        tomli-2.5.0-cp313-cp313-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:5d8bac3d603c97e6854424e5b2b5b741bdbde387e09f162fb0446812b4a8362b
        tomli-2.5.0-cp313-cp313-musllinux_1_2_aarch64.whl: sha256:21e4cae4114aba25aa0d4f85cdf486d290fb35c0954d7bba536248da64d43066
        tomli-2.5.0-cp313-cp313-musllinux_1_2_x86_64.whl: sha256:bbaefc84548d754be821bba7c4141c4787dda182f9e77f2f87b71213529efa7b
        tomli-2.5.0-cp313-cp313-win32.whl: sha256:abdbf6313b8d9efe157edeb7ab6eae4de064b1300ad31abf73755154b30abe68
        tomli-2.5.0-cp313-cp313-win_amd64.whl: sha256:fd4dc129784e0c5335bd4e61dfcc4487499a013419e655cf2da1d091b7e0efdc
        tomli-2.5.0-cp313-cp313-win_arm64.whl: sha256:69491c143d2fe063046e0301e62a810bed338fa4d1ce0fd870c27dc1e09b0d84
        tomli-2.5.0-cp314-cp314-macosx_10_15_x86_64.whl: sha256:d3182ee2d887e507bd67319a0a61105d1dd33facc111329559a233b772c1a105
        tomli-2.5.0-cp314-cp314-macosx_11_0_arm64.whl: sha256:521345fd1f19d45b8df87657aaa38b6f2ca3800059fadf428e7ebf479a383646
        tomli-2.5.0-cp314-cp314-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:6e95c7614e705bfe2b04b27aa124adec59752d15813df37e2156747cab3a006b
        tomli-2.5.0-cp314-cp314-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:7ac2027d37c3afbdf4bdd377f2676f6f1d2122a5be1f1137b49dced590b37e75
        tomli-2.5.0-cp314-cp314-musllinux_1_2_aarch64.whl: sha256:c414be4ed9d3cac80c42e348fa5a956117d1a48227f48026e31f59cb4a7671eb
        tomli-2.5.0-cp314-cp314-musllinux_1_2_x86_64.whl: sha256:9b03d7dc168353b4132965bde20feceabaa470e570c6f59660dfae59b1f9eeb3
        tomli-2.5.0-cp314-cp314-win32.whl: sha256:6f041843c4d3a37245c0c056fd955b186bf8b1fb85690cbe40b81230891dc34b
        tomli-2.5.0-cp314-cp314-win_amd64.whl: sha256:f4b653094e18f9031102d3a1da5c729c8f222d85225b18037dac621695e46e1a
        tomli-2.5.0-cp314-cp314-win_arm64.whl: sha256:3f89d10c1ff6a38d992c27fc8a4816af71a909e08a40ec66934240b1e74347c3
        tomli-2.5.0-cp314-cp314t-macosx_10_15_x86_64.whl: sha256:e9e15b4a6c7dd6b85b5fbab29488a73f1f70de516942308daa266bf0e0aeb0d4
        tomli-2.5.0-cp314-cp314t-macosx_11_0_arm64.whl: sha256:e12bbcd32897272fb05929110362ae9ff4c1b9bb26bd9e971e71dcd3275b4c3d
        tomli-2.5.0-cp314-cp314t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:20aa36de8f2cf87237143bc1fa1aae8d6612c09118f4da21c6a684db5dd1f6f9
        tomli-2.5.0-cp314-cp314t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:22185fad8a1e622f064e78008018a0dd3323550dcb479cb7a1d296888d74024f
        tomli-2.5.0-cp314-cp314t-musllinux_1_2_aarch64.whl: sha256:984012f71908165449a951de2050d52f276bfe3aa5d5f570f63ddad814370374
        tomli-2.5.0-cp314-cp314t-musllinux_1_2_x86_64.whl: sha256:f79203b3965b4000e91808aaa7c040206093f2b8bf86f455982f2274c9ccf442
        tomli-2.5.0-cp314-cp314t-win32.whl: sha256:91294a9fb94a75542f6e46e4a2ae709bd8d9b51134098cae5cf3bea5478b6d03
        tomli-2.5.0-cp314-cp314t-win_amd64.whl: sha256:f15e3e0b835a6d68b10c86bf80a3149780498d6911c93c3ffd1861d19f9200f1
        tomli-2.5.0-cp314-cp314t-win_arm64.whl: sha256:6664b7ae7af7294256c53960a6103077f4914cec8ff98479c352f622c6f6b2f0
        tomli-2.5.0-cp315-cp315-macosx_10_15_x86_64.whl: sha256:a525685c2f97da40762b8695eb7aa0af4c8344ca1905c73e4e29cb04d34607dc
        tomli-2.5.0-cp315-cp315-macosx_11_0_arm64.whl: sha256:9dbb18c1cfb2f6517942fc9314437f66aa06d94436ffb1f06102ef3572f35276
        tomli-2.5.0-cp315-cp315-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:752e8b1aa6a4367ef8bf6a1a1e005540f7ed055ba36d7193796812ca5404eb52
        tomli-2.5.0-cp315-cp315-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:c47300f9bf791808f77d82747691c4bb09cb14bdf3060cca99b42cdc4361d5a7
        tomli-2.5.0-cp315-cp315-musllinux_1_2_aarch64.whl: sha256:19b0dd8749f4ea2f112c5fcfb3c5248390c899d7e2e173f1d91abee1fa0ff391
        tomli-2.5.0-cp315-cp315-musllinux_1_2_x86_64.whl: sha256:57b1c3b01fab802e2899bc3d168dca320e14165e2fd9fd584760fb4ca5826859
        tomli-2.5.0-cp315-cp315-win32.whl: sha256:667e521b37a6c5ccaa044202c235b530f90177ffe2cd4a64ecc213c7dd535feb
        tomli-2.5.0-cp315-cp315-win_amd64.whl: sha256:d747252933c8a65ef6bd8da0fbb7ce28a90eb6119d8cd00772cd528aa07b68d5
        tomli-2.5.0-cp315-cp315-win_arm64.whl: sha256:75dbcde8751b0a960aa3de173aa5e894d590755c6d7758b7e774c06f1dc3cbdd
        tomli-2.5.0-cp315-cp315t-macosx_10_15_x86_64.whl: sha256:2419c2a189551987b59d80e63ec355671283336f41c6b9b89462df679c7d0c57
        tomli-2.5.0-cp315-cp315t-macosx_11_0_arm64.whl: sha256:0dc598040da8d42cf20f0be588ed7004f46db12a0ac6c32e03a59dccedaaadcd
        tomli-2.5.0-cp315-cp315t-manylinux2014_aarch64.manylinux_2_17_aarch64.manylinux_2_28_aarch64.whl: sha256:49096930c8d886c9bbdab62d2d0d17ce823ddeea522309a190b36245d5b49e01
        tomli-2.5.0-cp315-cp315t-manylinux2014_x86_64.manylinux_2_17_x86_64.manylinux_2_28_x86_64.whl: sha256:b8ade5023067f99fe72b88accd30d0ea05a158e9e32a11f124e731ea9695313f
        tomli-2.5.0-cp315-cp315t-musllinux_1_2_aarch64.whl: sha256:b69564772b5c8f22ea5f498dff08cfa825045b4d4c4400529000bdf818aa3b2a
        tomli-2.5.0-cp315-cp315t-musllinux_1_2_x86_64.whl: sha256:8ff3a2ca028c7eee0c777f9a092038d0a594a9fa04e215f929a22c329e2cb142
        tomli-2.5.0-cp315-cp315t-win32.whl: sha256:62fc1bc8eb03e3a9cadfca713d65614ed8e09d974a283295ffe3a831976b4dc5
        tomli-2.5.0-cp315-cp315t-win_amd64.whl: sha256:f3fcbc57b1791fa6cbe5d8434179d51de12be1a4811469529f47f6e7487a2571
        tomli-2.5.0-cp315-cp315t-win_arm64.whl: sha256:d2ba24db8a9376921b5e87b4762b9adb0f3f1deaea68f2b8b0bb2c11efb9c3e7
        tomli-2.5.0-py3-none-any.whl: sha256:32a7b79ac57a2e83670ce329ccf675798bc5a2094783a63676866b70503f2e2b
        tomli-2.5.0.tar.gz: sha256:264507556cd8b8c8e7c6ee037cdf443a463f03f4c958e57195e3d369711b8ff6
    - name: typing-extensions
      version: '4.16.0'
      dev: true
      artifacts:
        typing_extensions-4.16.0-py3-none-any.whl: sha256:481caa481374e813c1b176ada14e97f1f67a4539ce9cfeb3f350d78d6370c2e8
        typing_extensions-4.16.0.tar.gz: sha256:dc983d19a509c94dba722ee6abd33940f7c05a89e243c47e907eb4db6f1a43e5
    - name: uv
      version: '0.13.15'
      dev: true
      artifacts:
        uv-0.13.15-py3-none-linux_armv6l.whl: sha256:d37000ac3b994aa02c162ebe64f12813da2295e37caee93662c634c18c1c7a3d
        uv-0.13.15-py3-none-macosx_10_12_x86_64.whl: sha256:c3ca48aa0e7c8a9af3af6317f4e9c7be139df337a0bb3c6259512cc650f18680
        uv-0.13.15-py3-none-macosx_11_0_arm64.whl: sha256:ad07db18d9b73584fdd080232756121175c8444f09a1c2198c5652f5ff28a796
        uv-0.13.15-py3-none-manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64.whl: sha256:90cdd39dec3db716a6cfcc3b90747c380c47ec5b5996f3c68df472f58ec34e77
        uv-0.13.15-py3-none-manylinux2014_armv7l.manylinux_2_17_armv7l.musllinux_1_1_armv7l.whl: sha256:804740c0892c27476cc68577be22cc59f3d99ebf492321c3b4335fef656856d1
        uv-0.13.15-py3-none-manylinux2014_armv7l.manylinux_2_17_armv7l.whl: sha256:c9cf76ec6509c43ec168c452364e0a4fca06d28ba4690bc21e1c5987ab446b49
        uv-0.13.15-py3-none-manylinux2014_i686.manylinux_2_17_i686.whl: sha256:7fd5fd8c55ca220f0ac2e2c97a63b13dbd2b6703029cc2ed994da258a2f17cf6
        uv-0.13.15-py3-none-manylinux2014_ppc64le.manylinux_2_17_ppc64le.whl: sha256:8371edf69bd7be041826550227e132f5506c0e736e1d04d67cdc07388bea1265
        uv-0.13.15-py3-none-manylinux2014_s390x.manylinux_2_17_s390x.whl: sha256:aa46ed611c3674aee73f439d4e926f5cb115b817e0324d690b069175209d272b
        uv-0.13.15-py3-none-manylinux2014_x86_64.manylinux_2_17_x86_64.whl: sha256:58264a947daa2a6da71cd7d63542c0cb3369e70aec905fa13d936d7c67c93b28
        uv-0.13.15-py3-none-manylinux_2_28_aarch64.whl: sha256:7f8d136d62775710dbcf4b00b784ffbee59151d6f6a68e5dc832505290fb4086
        uv-0.13.15-py3-none-manylinux_2_31_riscv64.musllinux_1_1_riscv64.whl: sha256:f12244d8f89b2b6afa42e2c63ba8752f06592d3826bd9f8055e867009f1b03de
        uv-0.13.15-py3-none-manylinux_2_31_riscv64.whl: sha256:a88fbada2e3126d847e6eab938016893065d559124e79e4a8d5b13568dfe1e94
        uv-0.13.15-py3-none-musllinux_1_1_i686.whl: sha256:bbd4878429b85bce49ae1820e6e599a2d3d3ed165c832549190061cf8a8924c1
        uv-0.13.15-py3-none-musllinux_1_1_x86_64.whl: sha256:cbcd4a8fac06e9877de0351aca0dc0a5960cbf4fb56a4033cdc294ffa5e63a18
        uv-0.13.15-py3-none-win32.whl: sha256:114b5adf1558245b24950a50f5c32b4180efb3cf8ef290aac9aceeaa1406e123
        uv-0.13.15-py3-none-win_amd64.whl: sha256:6183584b554ee33119f58fde4fb7b30bbabc31515a8b4f6bcc7933dc9810c97b
        uv-0.13.15-py3-none-win_arm64.whl: sha256:cc51dc81a84f4213d005ba6f81e024da00b7e9ef9730c7f839c357b65ab8f9f1
        uv-0.13.15.tar.gz: sha256:3bf2627eccff964b5f1d191a080329dd6be5bcc49db3b4ea473137d2ace99e4c
