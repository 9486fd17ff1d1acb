package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
)

const command = "./cmd/plumb"

// A target is a system and a processor. Each links its own set of packages.
type target struct{ os, arch string }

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

// goTool runs the go command for the target, with no cgo, as a release does.
func (t target) goTool(args ...string) ([]byte, error) {
	tool := exec.Command("go", args...)
	tool.Env = append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED=0", "GOFLAGS=-mod=readonly", "GOWORK=off")
	tool.Stderr = os.Stderr
	out, err := tool.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return out, nil
}
