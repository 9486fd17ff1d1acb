//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func publish(t *testing.T, path string) {
	t.Helper()
	f, err := New(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Discard()
	if err := f.Publish(Mode{Replace: true}); err != nil {
		t.Fatal(err)
	}
}

func TestALinkToNothingGetsItsTarget(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("a", 0o777), os.Symlink("../target", "a/link")); err != nil {
		t.Fatal(err)
	}
	publish(t, "a/link")
	_, notLink := os.Readlink("a/link")
	if _, absent := os.Stat("target"); notLink != nil || absent != nil {
		t.Error(notLink, absent)
	}
}

func TestTheOwnerStays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if publish(t, path); os.Chown(path, 65534, 65533) != nil {
		t.Skip("only root can give a file away")
	}
	publish(t, path)
	if info, _ := os.Stat(path); info.Sys().(*syscall.Stat_t).Uid != 65534 || info.Sys().(*syscall.Stat_t).Gid != 65533 {
		t.Errorf("got %+v", info.Sys())
	}
}

func TestTheFolderIsTheOneThatHoldsTheFile(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{
		os.MkdirAll(root+"/real/inner", 0o777),
		os.Symlink("real/inner", root+"/folder"),
		os.Symlink("folder/../file", root+"/relative"),
		os.Symlink(root+"/folder/../file", root+"/absolute"),
		os.Symlink("../file", root+"/real/inner/upwards"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range []string{"/folder/../file", "/relative", "/absolute", "/folder/upwards", "/folder/../../relative"} {
		f, err := New(root + path)
		if err != nil {
			t.Fatal(err)
		}
		if folder := filepath.Dir(f.Path); folder != root+"/real" {
			t.Errorf("for %s it would sync %s", path, folder)
		}
		if err := f.Publish(Mode{Durable: true}); err != nil {
			t.Error(err)
		}
		if err := os.Remove(root + "/real/file"); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
