# The archives and wheels of a release. .ci/release runs goreleaser on this file.
# The same source, version and Go toolchain give the same bytes, so nothing here may depend
# on the clock, the user or the folder.
version: 2
project_name: plumb

builds:
  - main: ./cmd/plumb
    targets: [darwin_amd64, darwin_arm64, linux_amd64, linux_arm64, windows_amd64, windows_arm64]
    # These override the caller's settings, which would change the binary.
    env: [CGO_ENABLED=0, GOFIPS140=off, GOFLAGS=-mod=readonly, GOWORK=off]
    # The linker drops the debugger's tables, so the compiler need not make them.
    # .ci/env sets the same flags, to share the build cache.
    flags: [-trimpath, -buildvcs=false, -gcflags=all=-dwarf=false]
    ldflags: ["-s -w -X main.version=v{{ .Version }}"]
    mod_timestamp: "946684800" # the time of the other files in an archive
    hooks:
      post:
        - go run -trimpath -gcflags=all=-dwarf=false ./tools/notices {{ .Os }} {{ .Arch }} dist/notices_{{ .Os }}_{{ .Arch }}.txt
        # The Python package, around the same binary. python/hatch_build.py describes the variables.
        - cmd: ../.ci/tool hatchling build --target wheel --directory ../dist
          dir: python
          env:
            - PLUMB_VERSION=v{{ .Version }}
            - PLUMB_WHEEL_TARGET={{ .Os }}_{{ .Arch }}
            - PLUMB_WHEEL_BINARY={{ .Path }}

archives:
  - name_template: plumb_v{{ .Version }}_{{ .Os }}_{{ .Arch }}
    wrap_in_directory: true
    format_overrides:
      - goos: windows
        formats: [zip]
    builds_info: {mode: 0755, owner: root, group: root}
    files:
      - src: dist/notices_{{ .Os }}_{{ .Arch }}.txt
        dst: THIRD_PARTY_NOTICES.txt
        info: &document {mode: 0644, owner: root, group: root, mtime: "2000-01-01T00:00:00Z"}
      - {src: README.md, info: *document}
      - {src: CONTRIBUTING.md, info: *document}
      - {src: LICENSE, info: *document}
      - {src: "docs/[!.]*", info: *document}
      - {src: "examples/*.{md,csv,geojson}", info: *document}

checksum:
  name_template: SHA256SUMS
  extra_files:
    - glob: dist/*.whl

snapshot:
  version_template: 0.0.0-snapshot

changelog:
  disable: true

# The archives are only written to dist/. To publish them is a step of its own.
release:
  disable: true
