# Builds the addon for each platform, packs, and tries the tarballs on each. A tag also publishes them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  addon:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An addon needs the glibc that it was built with. This one's, 2.28, is what Node itself needs.
          - { platform: linux-x64, runner: ubuntu-24.04, container: "almalinux:8" }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, container: "almalinux:8" }
          - { platform: darwin-x64, runner: macos-15 }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: ubuntu-24.04, container: "debian:12" }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    steps:
      - if: startsWith(matrix.platform, 'linux')
        run: |
          dnf install -y gcc-toolset-12-gcc-c++ gzip tar
          echo /opt/rh/gcc-toolset-12/root/usr/bin >> "$GITHUB_PATH"
      - if: matrix.platform == 'win32-x64'
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates g++-mingw-w64-x86-64-posix
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: node scripts/prebuild.js ${{ matrix.platform }}
      - name: Add the notices of MinGW's runtime, which is linked in
        if: matrix.platform == 'win32-x64'
        run: cat /usr/share/doc/mingw-w64-common/copyright >> native/build/prebuilt/win32-x64/THIRD-PARTY-NOTICES.txt
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: native/build/prebuilt/${{ matrix.platform }}

  pack:
    needs: addon
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { path: native/build/prebuilt, pattern: "*-*64" }
      - run: npm run pack -- --release
      - uses: actions/upload-artifact@v4
        with: { name: tarballs, path: packed }

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-22.04 }
          - { platform: linux-arm64, runner: ubuntu-22.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: windows-2025 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
        with: { path: checkout }
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { name: tarballs, path: user }
      - working-directory: user
        run: |
          find . -name 'scatterwave-native-*' ! -name '*-${{ matrix.platform }}.tgz' -delete
          echo '{ "private": true, "type": "module" }' > package.json
          npm install --ignore-scripts ./*.tgz
          cp ../checkout/scripts/trials/kernels.js .
          node kernels.js
          npx --no scatterwave example sphere --out sphere.yaml
          npx --no scatterwave solve sphere.yaml --backend native --threads 2

  emulated:
    runs-on: ubuntu-24.04
    container: debian:12
    steps:
      - run: |
          apt-get update
          apt-get install -y --no-install-recommends bzip2 ca-certificates g++ git \
            g++-aarch64-linux-gnu qemu-user g++-mingw-w64-x86-64-posix wine wine64
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: mamba-org/setup-micromamba@v2
        with: { init-shell: none }
      - run: npm run check-emulated

  publish:
    if: github.ref_type == 'tag'
    needs: [try, emulated]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { name: tarballs }
      - name: Publish, the addons first, since a client silently skips an optional package that is missing
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
          mkdir addons && mv scatterwave-native-*.tgz addons
          for tarball in ./addons/*.tgz ./scatterwave-native.tgz; do npm publish "$tarball"; done
          rm scatterwave-native.tgz
          for tarball in ./*.tgz; do npm publish "$tarball"; done
