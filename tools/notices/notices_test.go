package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folderOf makes files that each hold "text of" and their name.
func folderOf(t *testing.T, names ...string) string {
	dir, files := t.TempDir(), fstest.MapFS{}
	for _, name := range names {
		files[name] = &fstest.MapFile{Data: []byte("text of " + name + "\n")}
	}
	must(t, os.CopyFS(dir, files))
	return dir
}

func TestNoticesCoverWhatIsLinked(t *testing.T) {
	std := toolchain{folderOf(t, "LICENSE", "PATENTS", "src/fmt/print.go"), "go1.99"}
	lib := &module{Path: "example.org/lib", Version: "v1.2.0", Dir: folderOf(t,
		"LICENSE-3RD-PARTY.md", "LICENSE.txt", "NOTICE", "README.md", "license.go", "used/COPYING", "used/deep/a.go", "unused/LICENSE")}
	own := &module{Main: true, Dir: folderOf(t, "LICENSE", "internal/server/web/leaflet/LICENSE")}
	text, err := notices([]linkedPackage{
		{Dir: filepath.Join(lib.Dir, "used", "deep"), Module: lib},
		{Dir: lib.Dir, Module: lib},
		{Dir: filepath.Join(std.GOROOT, "src", "fmt")},
		{Dir: filepath.Join(own.Dir, "internal", "server"), Module: own, EmbedFiles: []string{"web/main.js", "web/leaflet/leaflet.js"}},
	}, std)
	must(t, err)
	got := regexp.MustCompile(`.*\n\ntext of .*`).FindAllString(string(text), -1)
	want := []string{
		"Leaflet, in the viewer: LICENSE\n\ntext of internal/server/web/leaflet/LICENSE",
		"The Go standard library and runtime, go1.99: LICENSE\n\ntext of LICENSE",
		"The Go standard library and runtime, go1.99: PATENTS\n\ntext of PATENTS",
		"example.org/lib v1.2.0: LICENSE-3RD-PARTY.md\n\ntext of LICENSE-3RD-PARTY.md",
		"example.org/lib v1.2.0: LICENSE.txt\n\ntext of LICENSE.txt",
		"example.org/lib v1.2.0: NOTICE\n\ntext of NOTICE",
		"example.org/lib v1.2.0: used/COPYING\n\ntext of used/COPYING",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestNoticesRefuseWhatHasNoLicence(t *testing.T) {
	dir := folderOf(t, "NOTICE", "license.go")
	for want, p := range map[string]linkedPackage{
		"example.org/lib v1.0.0: no licence": {Dir: dir, Module: &module{Path: "example.org/lib", Version: "v1.0.0", Dir: dir}},
		"zones.bin is embedded":              {Dir: dir, Module: &module{Main: true, Dir: dir}, EmbedFiles: []string{"zones.bin"}},
	} {
		if _, err := notices([]linkedPackage{p}, toolchain{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNoticesOfTheCommand(t *testing.T) {
	t.Chdir("../..")
	path := filepath.Join(t.TempDir(), "notices.txt")
	must(t, writeNotices(target{"linux", "amd64"}, path))
	text, err := os.ReadFile(path)
	must(t, err)
	_, std, err := target{"linux", "amd64"}.packages()
	must(t, err)
	for part, want := range map[string]bool{
		"Agafonkin": true, "IOGP": true, "The Go Authors": true, ": LICENSE-SQLITE\n": true,
		"mousetrap": false, "  github.com/chromedp": false, std.GOROOT + string(filepath.Separator): false,
	} {
		if strings.Contains(string(text), part) != want {
			t.Errorf("holding %q: want %v", part, want)
		}
	}
}
