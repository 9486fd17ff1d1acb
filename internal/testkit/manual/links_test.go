package manual

import (
	"io/fs"
	"os"
	"path"
	"testing"
	"testing/fstest"
)

func TestLinksOfTheRepository(t *testing.T) {
	repository, pages := os.DirFS("../../.."), 0
	err := fs.WalkDir(repository, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		// In a worktree .git is a file, and SkipDir on a file skips the rest of its folder.
		if entry.IsDir() && (name == ".git" || name == "dist" || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		if path.Ext(name) == ".md" {
			pages++
			if err := CheckLinks(repository, name); err != nil {
				t.Error(err)
			}
		}
		return nil
	})
	if err != nil || pages == 0 {
		t.Errorf("%d pages: %v", pages, err)
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	files := fstest.MapFS{
		"README.md": {Data: []byte("# The `--one` flag, [again](x)\n## Twice\n## Twice\n```\n# Comment\n```\n")},
		"docs/a.md": {Data: []byte("# Här\n" +
			"[a](../README.md#the---one-flag-again) [b](../README.md#twice-1) [c](#här) [d](https://example.org/x) `[e](code)`\n" +
			"![f](gone.png) [`g`](../README.md#comment)\n" +
			"[h]: ../../outside.md\n" +
			"```go\nf[i](x)\n```\n")},
	}
	want := `docs/a.md:3: gone.png: no such file
docs/a.md:3: ../README.md#comment: no such heading
docs/a.md:4: ../../outside.md: no such file`
	if err := CheckLinks(files, "docs/a.md"); err == nil || err.Error() != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}
