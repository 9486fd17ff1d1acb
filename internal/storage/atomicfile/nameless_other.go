//go:build !linux

package atomicfile

import (
	"errors"
	"os"
)

// Only Linux can name a file that has had no name.
func openNameless(string) *os.File { return nil }

func link(*os.File, string) error { return errors.ErrUnsupported }
