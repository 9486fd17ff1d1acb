//go:build linux

package main

import (
	"cmp"
	"io"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// cacheFiles brings files into the system's page cache. It syncs them too, as only clean pages can be evicted.
func cacheFiles(paths []string) error {
	return eachFile(paths, func(f *os.File) error {
		_, err := io.Copy(io.Discard, f)
		return cmp.Or(err, f.Sync())
	})
}

// evictFiles asks the system to drop these files, and no others, from its page cache. It returns
// the share of their pages that stayed, which is all of them on a file system that lives in memory.
func evictFiles(paths []string) (stayed float64, err error) {
	var cached, pages int
	err = eachFile(paths, func(f *os.File) error {
		if err := unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED); err != nil {
			return os.NewSyscallError("fadvise", err)
		}
		states, err := pageStates(f)
		for _, state := range states {
			cached += int(state & 1)
		}
		pages += len(states)
		return err
	})
	return float64(cached) / float64(max(pages, 1)), err
}

// pageStates returns a byte for each page of a file, whose lowest bit says that it is cached.
func pageStates(f *os.File) ([]byte, error) {
	info, err := f.Stat()
	if err != nil || info.Size() == 0 {
		return nil, err
	}
	mapped, err := unix.Mmap(int(f.Fd()), 0, int(info.Size()), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, os.NewSyscallError("mmap", err)
	}
	defer unix.Munmap(mapped)
	states := make([]byte, (len(mapped)-1)/os.Getpagesize()+1)
	if _, _, errno := unix.Syscall(unix.SYS_MINCORE, uintptr(unsafe.Pointer(&mapped[0])), uintptr(len(mapped)), uintptr(unsafe.Pointer(&states[0]))); errno != 0 {
		return nil, os.NewSyscallError("mincore", errno)
	}
	return states, nil
}

func eachFile(paths []string, use func(*os.File) error) error {
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		if err := cmp.Or(use(f), f.Close()); err != nil {
			return err
		}
	}
	return nil
}
