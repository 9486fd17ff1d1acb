package segments_test

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/plumb/plumb/segments"
)

func TestANilContextIsRefused(t *testing.T) {
	var noContext context.Context
	path := filepath.Join(t.TempDir(), "segments.plumb")
	if _, err := segments.Build(noContext, path, nil, nil); !errors.Is(err, fs.ErrInvalid) {
		t.Errorf("Build: got %v", err)
	}
	ix, err := segments.Build(t.Context(), path, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer ix.Close()
	if err := ix.Check(noContext); !errors.Is(err, fs.ErrInvalid) {
		t.Errorf("Check: got %v", err)
	}
}
