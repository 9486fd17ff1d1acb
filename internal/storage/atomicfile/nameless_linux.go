package atomicfile

import (
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"
)

// openNameless returns a file in path's folder that link can name later, or nil if the file
// system has no such files or /proc is not there. Its errors call it path.
func openNameless(path string) *os.File {
	fd, err := unix.Open(filepath.Dir(path), unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC, 0o666)
	if err != nil {
		return nil
	}
	file := os.NewFile(uintptr(fd), path)
	if _, err := os.Stat(handleOf(file)); err != nil {
		file.Close()
		return nil
	}
	return file
}

func handleOf(file *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(file.Fd())) }

func link(file *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, handleOf(file), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}
