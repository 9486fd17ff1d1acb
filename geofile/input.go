package geofile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// An input owns the files behind one map, and counts the bytes read from them.
type input struct {
	ctx         context.Context
	tempDir     string
	closers     []func() error
	done, total atomic.Int64 // progress
	packed      atomic.Int64 // bytes of the outermost file that are known to exist
}

func (in *input) onClose(close func() error) { in.closers = append(in.closers, close) }

func (in *input) close() (err error) {
	for _, close := range slices.Backward(in.closers) {
		err = errors.Join(err, close())
	}
	in.closers = nil
	return err
}

func (in *input) setProgress(done, total int64) {
	in.total.Store(total)
	in.done.Store(done)
}

func (in *input) finish() { in.done.Store(max(in.done.Load(), in.total.Load())) }

// count is track for the outermost file.
func (in *input) count(r io.Reader) io.Reader { return in.track(in.countPacked(r)) }

func (in *input) countPacked(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		in.packed.Add(int64(n))
		return n, err
	})
}

// track returns r, made to report its progress and to stop when the context does.
func (in *input) track(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if err := in.ctx.Err(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		in.done.Add(int64(n))
		return n, err
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// spool copies r to a scratch file that lasts until close, and has a name only if it needs one.
func (in *input) spool(r io.Reader, needsName bool) (file *scratch.File, size int64, err error) {
	if needsName {
		file, err = scratch.Copy(in.tempDir, r)
	} else {
		file, err = scratch.New(in.tempDir)
	}
	if err != nil {
		return nil, 0, err
	}
	in.onClose(file.Close)
	if needsName {
		size, err = file.Seek(0, io.SeekEnd)
	} else if size, err = io.Copy(file, r); err != nil {
		err = fmt.Errorf("making a scratch copy: %w", err)
	}
	return file, size, err
}
