package geoparquet

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

const (
	// No block of these two codecs unpacks to more than so many times its length.
	snappyRatio, lz4Ratio = 22, 255
	// maxZstdWindow is that of the highest compression level.
	maxZstdWindow = 128 << 20
)

// An unpacker decompresses pages in memory that follows what they hold, not what they claim.
type unpacker struct {
	block  []byte
	stream bytes.Buffer
	gzip   gzip.Reader
	brotli *brotli.Reader
	zstd   *zstd.Decoder
}

// unpack returns the size bytes that packed holds, which last until the next call.
func (u *unpacker) unpack(codec format.CompressionCodec, packed []byte, size int64) (data []byte, err error) {
	if codec == format.Uncompressed || size == 0 && len(packed) == 0 {
		return packed, nil
	}
	switch in := bytes.NewReader(packed); codec {
	case format.Snappy:
		if n, _ := snappy.DecodedLen(packed); int64(n) == size && u.reserve(size, snappyRatio*in.Size()) {
			data, err = snappy.Decode(u.block, packed)
		}
	case format.Lz4Raw:
		if u.reserve(size, lz4Ratio*in.Size()) {
			var n int
			n, err = lz4.UncompressBlock(packed, u.block)
			data = u.block[:max(n, 0)]
		}
	case format.Gzip:
		if err = u.gzip.Reset(in); err == nil {
			data, err = u.drain(&u.gzip, size, len(packed))
		}
	case format.Brotli:
		if u.brotli == nil {
			u.brotli = brotli.NewReader(nil)
		}
		if err = u.brotli.Reset(in); err == nil {
			data, err = u.drain(u.brotli, size, len(packed))
		}
	case format.Zstd:
		data, err = u.unpackZstd(packed, size)
	default:
		return nil, fmt.Errorf("its compression has the unknown number %d", codec)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", codec, err)
	} else if int64(len(data)) != size {
		return nil, fmt.Errorf("it does not unpack to the %d bytes that it claims", size)
	}
	return data, nil
}

func (u *unpacker) unpackZstd(packed []byte, size int64) (data []byte, err error) {
	var frame zstd.Header
	if err := frame.Decode(packed); err != nil || frame.FrameContentSize > uint64(size) {
		return nil, err
	}
	if u.zstd == nil { // with no goroutine, and so nothing to close
		if u.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow)); err != nil {
			return nil, err
		}
	}
	if err := u.zstd.Reset(bytes.NewReader(packed)); err != nil {
		return nil, err
	}
	return u.drain(u.zstd, size, len(packed))
}

// reserve makes the block size bytes long, if that is possible.
func (u *unpacker) reserve(size, most int64) bool {
	if size < 0 || size > most {
		return false
	}
	u.block = slices.Grow(u.block[:0], int(size))[:size]
	return true
}

// drain reads at most a byte more than size. It trusts size only as far as a usual ratio bears it out.
func (u *unpacker) drain(in io.Reader, size int64, packed int) ([]byte, error) {
	u.stream.Reset()
	u.stream.Grow(int(min(max(size, 0), 8*int64(packed))) + bytes.MinRead)
	_, err := u.stream.ReadFrom(io.LimitReader(in, size+1))
	return u.stream.Bytes(), err
}
