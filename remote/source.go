package remote

import (
	"context"
	"errors"
	"io"
	"time"
)

// Errors come wrapped, with the object's name. Test for them with errors.Is.
var (
	// ErrChanged: the object is no longer the one that was opened.
	ErrChanged = errors.New("the object changed while it was being read")
	// ErrNoRanges: the server does not send the part that it is asked for.
	ErrNoRanges = errors.New("the server does not honour range requests")
	// ErrPastEnd is a Source's answer to a range that starts at or after the object's end.
	// A Reader takes it to mean that the object is empty, or has changed.
	ErrPastEnd = errors.New("the range starts past the end of the object")
)

// A Source makes one request for length bytes from off, and does not retry. It is called
// from several goroutines at once. The end of ctx must end the call, and reads of the body.
//
// An error fails the read unless it is a [*PassingError]. An error of the body always passes.
type Source func(ctx context.Context, off, length int64) (Response, error)

// A Response is a range of an object, and the facts of the object that it was taken from.
type Response struct {
	// Body starts at the offset that was asked for. If it ends early, the rest is asked for again.
	Body io.ReadCloser
	// Size is that of the whole object.
	Size int64
	// Version changes whenever the content does, as an ETag. If it is empty, only Size tells.
	Version string
}

// A PassingError is a failure that a retry may cure.
type PassingError struct {
	Err error
	// After is the pause that the server asked for, if any. Up to 20 s of it is granted.
	After time.Duration
}

func (e *PassingError) Error() string {
	if e.Err == nil {
		return "a passing failure"
	}
	return e.Err.Error()
}

func (e *PassingError) Unwrap() error { return e.Err }
