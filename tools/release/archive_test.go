package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestArchivesHoldTheFilesWithNoTraceOfTheMachine(t *testing.T) {
	files := []file{{"plumb", 0o755, []byte("program")}, {"docs/cli.md", 0o644, []byte("manual")}}
	want := []string{"top/plumb -rwxr-xr-x 2000-01-01 program", "top/docs/cli.md -rw-r--r-- 2000-01-01 manual"}
	var got []string
	note := func(name string, info fs.FileInfo, member io.Reader) {
		content, err := io.ReadAll(member)
		must(t, err)
		got = append(got, fmt.Sprintf("%s %v %s %s", name, info.Mode(), info.ModTime().UTC().Format("2006-01-02"), content))
	}

	packed, err := packTar("top", files)
	must(t, err)
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	for members := tar.NewReader(unpacked); ; {
		header, err := members.Next()
		if err == io.EOF {
			break
		}
		must(t, err)
		note(header.Name, header.FileInfo(), members)
	}
	if !slices.Equal(got, want) || !unpacked.ModTime.IsZero() {
		t.Errorf("tar of %v: got %q, want %q", unpacked.ModTime, got, want)
	}

	got = nil
	packed, err = packZip("top", files)
	must(t, err)
	members, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	must(t, err)
	for _, f := range members.File {
		member, err := f.Open()
		must(t, err)
		note(f.Name, f.FileInfo(), member)
	}
	if !slices.Equal(got, want) {
		t.Errorf("zip: got %q, want %q", got, want)
	}
}

func TestDocuments(t *testing.T) {
	want := []string{"README.md", "CONTRIBUTING.md", "LICENSE", "docs/cli.md", "examples/README.md", "examples/cities.csv"}
	repository := fstest.MapFS{"go.mod": {}, "docs/.cli.md.swp": {}, "examples/make.go": {}, "examples/tried.plumb": {}}
	for _, name := range want {
		repository[name] = &fstest.MapFile{Data: []byte(name), Mode: 0o600}
	}
	files, err := documents(repository)
	must(t, err)
	if !slices.EqualFunc(files, want, func(f file, name string) bool { return f.name == name && f.mode == 0o644 && string(f.content) == name }) {
		t.Errorf("got %v, want %q", files, want)
	}
	delete(repository, "LICENSE")
	if _, err := documents(repository); err == nil {
		t.Error("no error without a licence")
	}
}
