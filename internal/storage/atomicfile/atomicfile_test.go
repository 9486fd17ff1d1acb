package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestDrafts(t *testing.T) {
	for _, nameless := range []bool{true, false} {
		t.Run(fmt.Sprint("nameless=", nameless), func(t *testing.T) {
			folder := t.TempDir()
			path := filepath.Join(folder, "file")
			write := func(text string) *File {
				f, err := start(path, nameless)
				if err == nil {
					_, err = f.WriteString(text)
				}
				if err != nil {
					t.Fatal(err)
				}
				return f
			}
			expectOnly := func(text string) {
				t.Helper()
				entries, _ := os.ReadDir(folder)
				if got, _ := os.ReadFile(path); string(got) != text || len(entries) != 1 {
					t.Fatalf("the file holds %q, not %q, and the folder %v", got, text, entries)
				}
			}

			first, rival := write("first"), write("rival")
			if err := first.Publish(Mode{Durable: true}); err != nil {
				t.Fatal(err)
			}
			if err := rival.Publish(Mode{}); !errors.Is(err, fs.ErrExist) {
				t.Errorf("publishing over a file that appeared meanwhile gave %v", err)
			}
			first.Discard()
			rival.Discard()
			expectOnly("first")

			dropped := write("dropped")
			if dropped.alias == "" {
				expectOnly("first") // as a kill would leave it
			}
			dropped.Discard()
			expectOnly("first")

			if err := os.Chmod(path, 0o600); err != nil {
				t.Fatal(err)
			}
			second := write("second")
			if err := second.Publish(Mode{Replace: true}); err != nil {
				t.Fatal(err)
			}
			second.Discard()
			expectOnly("second")
			if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
				t.Errorf("a private file was replaced by one of mode %v", info.Mode())
			}
		})
	}
}
