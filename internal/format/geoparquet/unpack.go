package geoparquet

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// maxZstdWindow is that of the highest compression level.
const maxZstdWindow = 128 << 20

var errSize = errors.New("a page has not the size that it claims")

// An unpacker decompresses the pages of all of a cursor's leaves.
type unpacker struct {
	scratch scratch.Lazy
	end     int64 // of its rooms

	gzip   gzip.Reader
	brotli *brotli.Reader
	zstd   *zstd.Decoder
}

// A room is where one page after another goes: into memory if it is small, and else into the scratch file.
type room struct {
	memory   uint64
	at, size int64
}

// unpack returns the size bytes that packed holds. They can be read until the room is used again.
func (u *unpacker) unpack(codec codec, packed span, size int64, into *room) span {
	if codec == codecNone || size == 0 && packed.size() == 0 {
		if packed.size() <= into.memory {
			packed.hold(packed.size())
		}
		return packed
	}
	page, err := span{err: packed.err}, errSize
	if uint64(size) <= into.memory && packed.size() <= 2*into.memory {
		page.held, err = u.inMemory(codec, packed, size)
	} else if size >= 0 {
		err = u.toFile(codec, packed, size, into)
		page.file, page.at, page.beyond = u.scratch.File, into.at, uint64(size)
	}
	if err == errSize {
		page.fail(fmt.Errorf("it does not unpack to the %d bytes that it claims", size))
	} else if err != nil {
		page.fail(fmt.Errorf("%s: %w", codec, err))
	}
	return page
}

func (u *unpacker) inMemory(codec codec, packed span, size int64) (data []byte, err error) {
	switch codec {
	case codecSnappy:
		block := packed.take(packed.size())
		if n, _ := snappy.DecodedLen(block); int64(n) != size {
			return nil, errSize
		}
		return snappy.Decode(nil, block)
	case codecLZ4:
		data = make([]byte, size)
		n, err := lz4.UncompressBlock(packed.take(packed.size()), data)
		if err == nil && n != len(data) {
			err = errSize
		}
		return data, err
	}
	out := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	err = u.stream(codec, packed, size, out)
	return out.Bytes(), err
}

func (u *unpacker) toFile(codec codec, packed span, size int64, into *room) (err error) {
	if err := u.scratch.Make(); err != nil {
		return err
	}
	if size > into.size { // the rooms that a leaf outgrows then add up to less than twice its last
		into.at, into.size = u.end, size+size/2
		u.end += into.size
	}
	out := io.NewOffsetWriter(u.scratch.File, into.at)
	if codec != codecSnappy && codec != codecLZ4 {
		return u.stream(codec, packed, size, out)
	}
	packed.err = &err
	e := expander{in: packed, out: out, written: io.NewSectionReader(u.scratch.File, into.at, size), size: uint64(size)}
	if codec == codecSnappy {
		e.snappy()
	} else {
		e.lz4()
	}
	return err
}

// stream serves the codecs whose libraries can unpack a little at a time.
func (u *unpacker) stream(codec codec, packed span, size int64, out io.Writer) (err error) {
	var in io.Reader
	switch codec {
	case codecGzip:
		in, err = &u.gzip, u.gzip.Reset(&packed)
	case codecBrotli:
		if u.brotli == nil {
			u.brotli = brotli.NewReader(nil)
		}
		in, err = u.brotli, u.brotli.Reset(&packed)
	case codecZstd:
		in, err = u.openZstd(&packed, size)
	default:
		err = errors.New("there is no such compression")
	}
	if err != nil {
		return err
	}
	n, err := io.Copy(out, io.LimitReader(in, size+1))
	if err == nil && n != size {
		return errSize
	}
	return err
}

func (u *unpacker) openZstd(packed *span, size int64) (_ io.Reader, err error) {
	var frame zstd.Header
	packed.hold(min(zstd.HeaderMaxSize, packed.size()))
	if err := frame.Decode(packed.held); err != nil {
		return nil, err
	} else if frame.FrameContentSize > uint64(size) {
		return nil, errSize
	}
	if u.zstd == nil { // with no goroutine, and so nothing to close
		if u.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow)); err != nil {
			return nil, err
		}
	}
	return u.zstd, u.zstd.Reset(packed)
}
