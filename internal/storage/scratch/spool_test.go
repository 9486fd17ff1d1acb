package scratch

import (
	"math/rand/v2"
	"path/filepath"
	"testing"
	"testing/iotest"
)

func TestSpoolGivesBackWhatItTook(t *testing.T) {
	for _, memory := range []int{0, 100, 1 << 20} {
		spool := NewSpool(t.TempDir(), memory)
		defer spool.Close()
		random := rand.NewChaCha8([32]byte{1})
		var want []byte
		for length := range 60 {
			piece := make([]byte, length*7%130)
			random.Read(piece)
			spool.Add(piece)
			want = append(want, piece...)
		}
		if err := iotest.TestReader(spool.Reader(), want); err != nil {
			t.Errorf("with %d bytes of memory: %v", memory, err)
		}
	}
}

func TestSpoolNeedsItsFolderOnlyWhenFull(t *testing.T) {
	spool := NewSpool(filepath.Join(t.TempDir(), "missing"), 4)
	if spool.Add([]byte("four")); spool.Err() != nil {
		t.Error(spool.Err())
	}
	spool.Add([]byte("more"))
	if _, err := spool.ReadAt(make([]byte, 1), 0); err == nil || spool.Err() == nil {
		t.Error("bytes were lost in silence")
	}
}
