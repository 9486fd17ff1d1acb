package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/plumb/plumb/remote"
)

const stdinName = "standard input"

// nameOf returns what messages call a file argument.
func nameOf(path string) string {
	if path == "-" {
		return stdinName
	}
	return remote.Redact(path)
}

// isPipe reports whether an argument can be read only once, and only in order.
func isPipe(path string) bool {
	if path == "-" {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// openPipe opens standard input or a named pipe, so that the end of ctx ends a read that waits.
func openPipe(ctx context.Context, path string) io.ReadCloser {
	in, out := io.Pipe()
	context.AfterFunc(ctx, func() { out.CloseWithError(ctx.Err()) })
	go func() {
		file, err := os.Stdin, error(nil)
		if path != "-" {
			if file, err = os.Open(path); err != nil {
				out.CloseWithError(err)
				return
			}
			defer file.Close()
		}
		_, err = io.Copy(out, file)
		out.CloseWithError(err)
	}()
	return in
}

// inFile makes an error start with the file that it is about, once.
func inFile(name string, err error) error {
	if err == nil {
		return nil
	}
	if system := (*fs.PathError)(nil); errors.As(err, &system) && system.Path == name && system.Error() == err.Error() {
		err = system.Err
	}
	if text := err.Error(); len(text) > len(name) && text[:len(name)+1] == name+":" {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}
