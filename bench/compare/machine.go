//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
)

// runInfo says on what, and under which limits, a run was made.
type runInfo struct {
	Hardware string `json:"hardware"`
	Software string `json:"software"`
	Flags    string `json:"flags"`
}

func describeRun(ctx context.Context) runInfo {
	var memoryKiB float64
	_, _ = fmt.Sscan(valueIn("/proc/meminfo", "MemTotal"), &memoryKiB) // stays 0 if unknown
	commit, err := exec.CommandContext(ctx, "git", "describe", "--always", "--dirty").Output()
	if err != nil {
		commit = []byte("of an unknown commit")
	}
	return runInfo{
		Hardware: fmt.Sprintf("%s, %d cores, %.0f GiB", valueIn("/proc/cpuinfo", "model name"), runtime.NumCPU(), memoryKiB/(1<<20)),
		Software: fmt.Sprintf("plumb %s, %s %s, %s", strings.TrimSpace(string(commit)), runtime.Version(), runtime.GOARCH, valueIn("/etc/os-release", "PRETTY_NAME")),
		Flags:    fmt.Sprintf("-runs %d -cap %g -give-up %g -memory %s", *runs, *passCap, *giveUp, *jobMemory),
	}
}

// valueIn returns the value of the first line "key: value" or "key=value" of a file.
func valueIn(path, key string) string {
	text, _ := os.ReadFile(path) // a missing file has no such line
	for line := range strings.Lines(string(text)) {
		if value, found := strings.CutPrefix(line, key); found {
			return strings.Trim(value, " \t\n:=\"")
		}
	}
	return "unknown"
}
