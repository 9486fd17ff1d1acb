package unpack

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestLimitGrowsWithThePackedSize(t *testing.T) {
	for packed, want := range map[int64]int64{1: freeBytes, 1 << 20: maxRatio << 20} {
		n, err := io.Copy(io.Discard, Limit(endless{}, func() int64 { return packed }))
		if err != ErrTooFar || n != want {
			t.Errorf("%d bytes unpacked to %d, %v; want %d", packed, n, err, want)
		}
	}
	if !strings.Contains(ErrTooFar.Error(), fmt.Sprintf("%d MiB and %d times", freeBytes>>20, maxRatio)) {
		t.Errorf("the message does not state the limit: %v", ErrTooFar)
	}
}

func TestAMemberIsRefusedByItsStatedSize(t *testing.T) {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	w.CreateRaw(&zip.FileHeader{Name: `a\b.csv`, Method: zip.Deflate, UncompressedSize64: 1 << 30})
	w.Close()
	z, err := OpenZip(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := z.Open(0); !errors.Is(err, ErrTooFar) || !strings.HasPrefix(err.Error(), "a/b.csv: ") {
		t.Errorf("got %v", err)
	}
}
