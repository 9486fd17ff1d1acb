package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"syscall"

	"github.com/plumb/plumb"
)

// statusClientGone is the customary status, in logs and metrics, of a client that left.
const statusClientGone = 499

// A refusal is an error whose status and message are meant for the client.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func badRequest(err error) error {
	return &refusal{http.StatusBadRequest, requestAdvice.Add(err).Error()}
}

var errClientGone = &refusal{statusClientGone, "the client has gone"}

// refusalFor says what to tell the client. The text of a fault of the server's own may
// name its files, so that goes only to the log.
func refusalFor(err error) (r *refusal, ownFault bool) {
	switch {
	case errors.As(err, &r):
		return r, false
	case errors.Is(err, plumb.ErrNotFound):
		return &refusal{http.StatusNotFound, err.Error()}, false
	case errors.Is(err, plumb.ErrInvalid):
		return &refusal{http.StatusUnprocessableEntity, err.Error()}, false
	case errors.Is(err, context.Canceled):
		return errClientGone, false
	case errors.Is(err, context.DeadlineExceeded):
		return &refusal{http.StatusServiceUnavailable, "the server could not do this within its time limit"}, false
	case errors.Is(err, syscall.ENOSPC):
		return &refusal{http.StatusInsufficientStorage, "the server's disk is full; nothing was changed"}, true
	case errors.Is(err, plumb.ErrDamaged):
		return &refusal{http.StatusInternalServerError, "the index is damaged; the server's log says where"}, true
	}
	return &refusal{http.StatusInternalServerError, "the server failed; its log says why"}, true
}

type errorBody struct {
	Error string `json:"error"`
}

// fail answers with an error. If the response has begun, it breaks the connection
// instead, so that a part is never taken for the whole.
func (c *call) fail(err error) {
	r, ownFault := refusalFor(err)
	begun := c.status != 0
	if c.status = r.status; ownFault || begun && r != errClientGone {
		c.log(slog.LevelError, "request failed", slog.String("error", err.Error()))
	}
	if begun || r == errClientGone {
		panic(http.ErrAbortHandler)
	}
	c.header.Del("ETag")
	c.header.Del("Content-Disposition")
	if r.status == http.StatusServiceUnavailable {
		c.header.Set("Retry-After", "1")
	}
	c.patience.left = c.patience.most
	sendJSON(c, r.status, errorBody{r.message})
}
