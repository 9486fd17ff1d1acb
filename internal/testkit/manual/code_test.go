package manual

import (
	"io/fs"
	"os"
	"strings"
	"testing"
)

func TestTheLibrarysPageShowsCodeThatRuns(t *testing.T) {
	repository := os.DirFS("../../..")
	read := func(pattern string) (text string) {
		names, _ := fs.Glob(repository, pattern)
		for _, name := range names {
			content, err := fs.ReadFile(repository, name)
			if err != nil {
				t.Fatal(err)
			}
			text += string(content)
		}
		return text
	}
	page, examples := read("docs/library.md"), read("example*_test.go")+read("*/example*_test.go")
	if err := CheckGoBlocks(page, examples); err != nil {
		t.Error(err)
	}
	withoutOrigin := strings.Replace(page, "&plumb.BuildOptions{Origin: &origin}", "nil", 1)
	if CheckGoBlocks(withoutOrigin, examples) == nil {
		t.Error("code that no example has was accepted")
	}
}
