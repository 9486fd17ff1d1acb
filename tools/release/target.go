package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const command = "./cmd/plumb"

var allTargets = []string{"darwin/amd64", "darwin/arm64", "linux/amd64", "linux/arm64", "windows/amd64", "windows/arm64"}

type target struct{ os, arch string }

func parseTargets(list string) ([]target, error) {
	var targets []target
	for _, name := range slices.Compact(slices.Sorted(strings.SplitSeq(list, ","))) {
		if !slices.Contains(allTargets, name) {
			return nil, fmt.Errorf("%q is not a target; choose from %s", name, strings.Join(allTargets, ", "))
		}
		system, arch, _ := strings.Cut(name, "/")
		targets = append(targets, target{system, arch})
	}
	return targets, nil
}

// archive builds the command, and packs it with its notices and the files that all targets share.
func (t target) archive(version string, common []file) (name string, archive []byte, err error) {
	linked, root, err := t.packages()
	if err != nil {
		return "", nil, err
	}
	credits, err := notices(linked, root)
	if err != nil {
		return "", nil, err
	}
	binary, err := t.compile(version)
	if err != nil {
		return "", nil, err
	}
	program, extension, pack := "plumb", ".tar.gz", packTar
	if t.os == "windows" {
		program, extension, pack = "plumb.exe", ".zip", packZip
	}
	folder := fmt.Sprintf("plumb_%s_%s_%s", version, t.os, t.arch)
	archive, err = pack(folder, append([]file{{program, 0o755, binary}, {"THIRD_PARTY_NOTICES.txt", 0o644, credits}}, common...))
	return folder + extension, archive, err
}

func (t target) compile(version string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "plumb-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "plumb")
	// The linker drops the debugger's tables, so the compiler need not make them.
	// .ci/run compiles everything with the same flags, to share the build cache.
	if _, err := t.goTool("build", "-trimpath", "-buildvcs=false", "-gcflags=all=-dwarf=false",
		"-ldflags=-s -w -X main.version="+version, "-o", path, command); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// packages lists what the command links, and the toolchain that has the standard library.
func (t target) packages() (linked []linkedPackage, std toolchain, err error) {
	settings, err := t.goTool("env", "-json", "GOROOT", "GOVERSION")
	if err != nil {
		return nil, std, err
	}
	if err := json.Unmarshal(settings, &std); err != nil {
		return nil, std, err
	}
	list, err := t.goTool("list", "-deps", "-json=Dir,EmbedFiles,Module", command)
	if err != nil {
		return nil, std, err
	}
	for decoder := json.NewDecoder(bytes.NewReader(list)); decoder.More(); {
		var p linkedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, std, err
		}
		linked = append(linked, p)
	}
	return linked, std, nil
}

// goTool runs the go command, and overrides those of the caller's settings that would change the binary.
func (t target) goTool(args ...string) ([]byte, error) {
	tool := exec.Command("go", args...)
	tool.Env = append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED=0",
		"GOAMD64=v1", "GOARM64=v8.0", "GOFIPS140=off", "GOFLAGS=-mod=readonly", "GOWORK=off")
	tool.Stderr = os.Stderr
	out, err := tool.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return out, nil
}
