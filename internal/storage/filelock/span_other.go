//go:build !linux

package filelock

import (
	"errors"
	"os"
)

func lockSpan(*os.File, span, bool) error { return errors.ErrUnsupported }

func unlockSpan(*os.File, span) {}

func heldSpan(*os.File, span) (held span, isHeld bool) { return span{}, false }
