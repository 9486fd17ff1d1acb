// Release builds the archives of a release, and their checksums. Run it in the root of the repository:
//
//	go run ./tools/release [-version v1.2.3] [-targets linux/amd64,windows/arm64] [-out dist]
//
// The same source, version and Go toolchain give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	version := flag.String("version", "", "what plumb --version prints (default: from git describe)")
	targets := flag.String("targets", strings.Join(allTargets, ","), "systems to build for, with commas between")
	out := flag.String("out", "dist", "`folder` to write to")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := release(*version, *targets, *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version, list, out string) error {
	targets, err := parseTargets(list)
	if err != nil {
		return err
	}
	if _, err := os.Stat(command); err != nil {
		return errors.New("run this in the root of the repository")
	}
	if version, err = chooseVersion(version); err != nil {
		return err
	}
	common, err := documents(os.DirFS("."))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, t := range targets {
		name, archive, err := t.archive(version, common)
		if err != nil {
			return fmt.Errorf("%s/%s: %w", t.os, t.arch, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}
