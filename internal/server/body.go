package server

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// heldBytes is the most of a body that waits in memory. The rest waits in a scratch file.
const heldBytes = 16 << 10

// A body is the whole of what a client sent. Work starts only once it is in, so a slow
// client holds no lock and little memory, and a body that is too long gets its status.
type body struct {
	head []byte
	rest *scratch.File // nil if head is all
	size int64
}

// receive reads a body of up to limit bytes, which the caller must close.
func (c *call) receive(limit int64) (*body, error) {
	if err := c.checkCoding(); err != nil {
		return nil, err
	}
	in := &upload{call: c, limit: limit}
	if c.request.ContentLength > limit {
		return nil, in.tooLarge()
	}
	head, err := io.ReadAll(io.LimitReader(in, heldBytes))
	b := &body{head: head}
	if err == nil && !in.ended {
		if b.rest, err = scratch.New(c.server.config.TempDir); err == nil {
			_, err = io.Copy(b.rest, in)
		}
	}
	if err != nil {
		b.close()
		return nil, cmp.Or(in.fault, err)
	}
	if b.size = in.size; b.size == 0 {
		return nil, errEmptyBody
	}
	c.header.Del("Connection")
	c.patience.left = c.patience.most
	return b, nil
}

var errEmptyBody error = &refusal{http.StatusBadRequest, "the body is empty"}

func (c *call) checkCoding() error {
	if coding := c.request.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return refuse(http.StatusUnsupportedMediaType, "send the body as it is, with no Content-Encoding")
	}
	return nil
}

// withBody gives use the whole body in memory, once there is room for it among those of other calls.
func (c *call) withBody(limit int64, use func(text []byte) error) error {
	b, err := c.receive(limit)
	if err != nil {
		return err
	}
	defer b.close()
	if err := c.takeTurn(c.server.bodyBytes, b.size); err != nil {
		return err
	}
	defer c.server.bodyBytes.Release(b.size)
	text, err := b.bytes()
	if err != nil {
		return err
	}
	return use(text)
}

func (b *body) reader() io.Reader {
	if b.rest == nil {
		return bytes.NewReader(b.head)
	}
	return io.MultiReader(bytes.NewReader(b.head), io.NewSectionReader(b.rest, 0, b.size-int64(len(b.head))))
}

func (b *body) bytes() ([]byte, error) {
	if b.rest == nil {
		return b.head, nil
	}
	all := make([]byte, b.size)
	_, err := io.ReadFull(b.reader(), all)
	return all, err
}

func (b *body) close() {
	if b.rest != nil {
		b.rest.Close()
	}
}

// An upload reads a request's body, within a limit and the patience left for the client.
type upload struct {
	call        *call
	limit, size int64
	ended       bool
	fault       error // the client's
}

func (u *upload) Read(p []byte) (int, error) {
	c, began := u.call, time.Now()
	c.control().SetReadDeadline(began.Add(c.patience.left))
	n, err := c.request.Body.Read(p)
	c.patience.settle(time.Since(began), n)
	switch u.size += int64(n); {
	case u.size > u.limit:
		u.fault = u.tooLarge()
	case err == nil:
		return n, nil
	case err == io.EOF:
		// net/http now watches the connection, and would take a deadline for a hang-up.
		c.control().SetReadDeadline(time.Time{})
		u.ended = true
		return n, err
	case errors.Is(err, os.ErrDeadlineExceeded):
		u.fault = refuse(http.StatusRequestTimeout, "the body came too slowly")
	default:
		u.fault = refuse(http.StatusBadRequest, "the body was cut off")
	}
	return n, u.fault
}

func (u *upload) tooLarge() error {
	return refuse(http.StatusRequestEntityTooLarge, "the body is over the limit of %d bytes", u.limit)
}
