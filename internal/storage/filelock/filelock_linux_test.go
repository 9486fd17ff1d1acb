package filelock

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/plumb/plumb/internal/storage/pager"
)

func writerAndReader(t *testing.T) (path string, writer, reader *File) {
	path = filepath.Join(t.TempDir(), "index")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	writer, writerErr := Open(path, os.O_RDWR, (*File).LockForWriting)
	reader, readerErr := Open(path, os.O_RDONLY, (*File).LockForReading)
	if err := errors.Join(writerErr, readerErr); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { writer.Close(); reader.Close() })
	return path, writer, reader
}

func TestAReaderHoldsItsCheckpointAndLaterOnes(t *testing.T) {
	_, writer, reader := writerAndReader(t)
	if !writer.IsRead(1) {
		t.Error("a reader that has just come does not hold every checkpoint")
	}
	reader.Pin(5)
	if writer.IsRead(4) || !writer.IsRead(5) || !writer.IsRead(9) {
		t.Error("a pin at 5 does not hold just 5 and later")
	}
	reader.Close()
	if writer.IsRead(9) {
		t.Error("a closed reader still holds its checkpoint")
	}
}

func TestAReaderSeesWhatTheOneWriterAnnounces(t *testing.T) {
	path, writer, reader := writerAndReader(t)
	for _, at := range []pager.Position{{Checkpoint: 3}, {Checkpoint: 3, LogEnd: pager.MaxLog}, {Checkpoint: 4, LogEnd: 7}} {
		writer.Announce(at)
		if got, isThere := reader.Writer(); got != at || !isThere {
			t.Errorf("the reader sees %v, %v; want %v", got, isThere, at)
		}
	}
	if _, err := Open(path, os.O_RDWR, (*File).LockForWriting); !errors.Is(err, ErrLocked) {
		t.Errorf("a second writer gets %v", err)
	}
	writer.Close()
	if _, isThere := reader.Writer(); isThere {
		t.Error("the reader sees a writer that has gone")
	}
}
