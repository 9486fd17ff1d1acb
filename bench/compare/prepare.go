//go:build linux

package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A bench has the programs built and the datasets made.
type bench struct {
	dir  string // programs and scratch files
	data string
}

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

// builders gives the command that builds each program at a path.
var builders = map[string]func(out string) []string{
	"plumb":   func(out string) []string { return []string{"go", "build", "-C", "..", "-o", out, "./cmd/plumb"} },
	"library": func(out string) []string { return []string{"go", "build", "-o", out, "./peers/plumb"} },
	"empty":   func(out string) []string { return []string{"go", "build", "-o", out, "./peers/empty"} },
	"golang":  func(out string) []string { return []string{"go", "build", "-C", "peers/golang", "-o", out} },
	"geos":    func(out string) []string { return []string{"cc", "-O2", "-o", out, "peers/c/geos.c", "-lgeos_c"} },
	"hexwkb":  func(out string) []string { return []string{"cc", "-O2", "-o", out, "peers/c/hexwkb.c", "-lgeos_c"} },
	"sqlite": func(out string) []string {
		return []string{"cc", "-O2", "-o", out, "peers/c/sqlite.c", "-lgeos_c", "-lsqlite3"}
	},
}

// prepare builds in dir the programs that the plan needs, and makes its datasets.
func prepare(ctx context.Context, p plan, dir string) (b bench, err error) {
	b.dir = dir
	if b.data, err = filepath.Abs(*dataDir); err != nil {
		return b, err
	}
	needed := slices.Concat(p.datasets, p.larger)
	if len(p.ratios) > 0 {
		needed = append(needed, p.ratioDataset)
	}
	var packages []string
	programs := []string{"plumb", "library", "empty"}
	for _, d := range needed {
		packages = append(packages, d.Needs(b.data)...)
	}
	for _, peer := range p.neededPeers() {
		packages, programs = append(packages, peer.packages...), append(programs, peer.program)
	}
	if err := requirePackages(ctx, distinct(packages)); err != nil {
		return b, err
	}
	for _, program := range distinct(programs) {
		log.Printf("building %s", program)
		if _, err := (command{args: builders[program](b.path(program))}).run(ctx); err != nil {
			return b, err
		}
	}
	for _, d := range needed {
		if len(d.Needs(b.data)) > 0 {
			log.Printf("making %s in %s", d.Name, b.data)
		}
		if err := d.Make(ctx, b.data); err != nil {
			return b, err
		}
	}
	return b, nil
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// requirePackages names the Debian packages that are missing or, under -install, installs them.
func requirePackages(ctx context.Context, packages []string) error {
	if _, err := exec.LookPath("dpkg-query"); err != nil {
		log.Printf("this is not Debian: counting on the likes of %v being installed", packages)
		return nil
	}
	missing := slices.DeleteFunc(packages, func(name string) bool {
		status, err := exec.CommandContext(ctx, "dpkg-query", "-W", "-f", "${Status}", name).Output()
		return err == nil && strings.Contains(string(status), "ok installed")
	})
	if len(missing) == 0 {
		return nil
	}
	if !*install {
		return fmt.Errorf("missing Debian packages: %s\ninstall them, or run again as root with -install, or choose fewer -peers and -datasets", strings.Join(missing, " "))
	}
	for _, args := range [][]string{{"update"}, append([]string{"install", "-y", "--no-install-recommends"}, missing...)} {
		apt := exec.CommandContext(ctx, "apt-get", args...)
		apt.Env, apt.Stdout, apt.Stderr = append(os.Environ(), "DEBIAN_FRONTEND=noninteractive"), os.Stderr, os.Stderr
		if err := apt.Run(); err != nil {
			return fmt.Errorf("apt-get %s: %w", args[0], err)
		}
	}
	return nil
}
