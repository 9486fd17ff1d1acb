package main

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const firstRelease = "bae712e6bbdff0e9506ddf61be72f4f828270446"

// buildFirstRelease returns the path of its binary, made from the repository's history.
func buildFirstRelease(t *testing.T) string {
	archive, err := exec.Command("git", "-C", "../..", "archive", firstRelease).Output()
	if err != nil {
		t.Skip("this needs git, and a clone with its history")
	}
	dir := t.TempDir()
	unpack, build := exec.Command("tar", "-x", "-C", dir), exec.Command("go", "build", "-C", dir, "-buildvcs=false", "./cmd/plumb")
	unpack.Stdin = bytes.NewReader(archive)
	for _, step := range []*exec.Cmd{unpack, build} {
		if said, err := step.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v: %s", step, err, said)
		}
	}
	return filepath.Join(dir, "plumb")
}

func TestTheFirstReleaseIsRefusedOrRight(t *testing.T) {
	binary := buildFirstRelease(t)
	dir, current := workFolder(t)
	first := func(args ...string) *exec.Cmd {
		command := exec.CommandContext(t.Context(), binary, args...)
		command.Dir = dir
		return command
	}
	const read, write = "locate old.plumb --at 1,1 --at 50,0 --pairs", "put old.plumb -"
	const before, after, inUse, newer = "row,id\n0,0\n", "row,id\n0,0\n1,7\n", "the index is in use", "a newer format"
	// expect takes a whole answer, or part of a refusal.
	expect := func(release func(...string) *exec.Cmd, call, want string) {
		t.Helper()
		said, err := change(release(strings.Fields(call+" --quiet")...), "", fenceAt("7", 50))
		isRefusal := want == inUse || want == newer
		if isRefusal && (err == nil || !strings.Contains(said, want)) || !isRefusal && (err != nil || said != want) {
			t.Errorf("%s: %v, and %q where %q was due", call, err, said, want)
		}
	}
	// beside serves a new file of format 1.
	beside := func(server *exec.Cmd, try func(*servedIndex)) {
		expect(first, "build --force old.plumb one.geojsonl", "")
		s := startServing(t, server)
		defer s.stop(t)
		try(s)
	}

	beside(first("serve", "old.plumb"), func(*servedIndex) {
		expect(current, read, before)
		expect(current, write, inUse)
	})
	beside(first("serve", "old.plumb", "--write"), func(*servedIndex) {
		expect(current, read, inUse)
		expect(current, write, inUse)
	})
	beside(current("serve", "old.plumb"), func(s *servedIndex) {
		expect(first, read, before)
		expect(first, write, inUse)
		expect(current, write, "") // which upgrades the file under its reader
		eventually(t, "the reader's answer", func() bool {
			_, answer := s.call("GET", "/v1/locate?x=50&y=0", "")
			return strings.Contains(answer, `"id":7`)
		})
		expect(first, read, newer)
	})
	beside(current("serve", "old.plumb", "--write"), func(s *servedIndex) {
		expect(current, read, before)
		expect(first, read, inUse)
		s.call("PUT", "/v1/features/7", fenceAt("7", 50))
		s.expectLog(t, "upgrading the index to a format that earlier releases cannot open")
		expect(current, read, after)
		expect(first, read, inUse)
		expect(first, write, inUse)
	})
	expect(first, read, newer)
	expect(first, write, newer)
	expect(current, read, after)
}
