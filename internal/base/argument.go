package base

import (
	"fmt"
	"io/fs"
)

// NilArgument is the error of a public function that was given nil where it needs a value.
// It starts with place, which names the function or what it was to open, and wraps fs.ErrInvalid.
func NilArgument(place, argument string) error {
	return fmt.Errorf("%s: %w: %s is nil", place, fs.ErrInvalid, argument)
}
