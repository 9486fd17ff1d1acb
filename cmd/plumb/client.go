package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/server"
)

// A client changes an index through the plumb serve --write that holds it.
type client struct {
	base    *url.URL
	name    string
	token   string
	idField string // of --id
	info    plumb.Info
}

// A serverError is an answer of plumb serve that is no success.
type serverError struct {
	status  int
	message string
}

func (e *serverError) Error() string { return e.message }

var errNotServer = errors.New("the answer is not that of plumb serve")

// connect asks a server about its index. The token is sent only once it has shown itself to be one that writes.
func connect(ctx context.Context, address string) (*client, error) {
	base, err := url.Parse(address)
	if err != nil {
		return nil, wrongCall("%s is not a URL", nameOf(address))
	}
	c := &client{base: base, name: nameOf(address)}
	var facts struct {
		server.Facts
		Writable *bool
	}
	text, err := c.call(ctx, http.MethodGet, "v1/info", nil, nil)
	token := strings.TrimSpace(os.Getenv(tokenVariable))
	refused, _ := errors.AsType[*serverError](err)
	switch {
	case errors.Is(err, errNotServer), refused != nil && refused.status == http.StatusNotFound,
		err == nil && (json.Unmarshal(text, &facts) != nil || facts.Writable == nil):
		return nil, wrongCall("%s is not the address of a plumb server, and %v", c.name, errURLIndex)
	case err != nil:
		return nil, err
	case !*facts.Writable:
		return nil, fmt.Errorf("%s: the server is read-only; it must be started with --write", c.name)
	case token == "":
		return nil, wrongCall("changing a server's index needs its token in the environment variable %s", tokenVariable)
	}
	c.token, c.info = token, facts.Info()
	return c, nil
}

// A requestBody is read once, and its size is known.
type requestBody struct {
	io.Reader
	size int64
}

func (c *client) call(ctx context.Context, method, path string, query url.Values, body *requestBody) ([]byte, error) {
	target := c.base.JoinPath(path)
	target.RawQuery = query.Encode()
	request, err := http.NewRequestWithContext(ctx, method, target.String(), nil)
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Body, request.ContentLength = io.NopCloser(body), body.size
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Authorization", "Bearer "+c.token)
		if body.size > 64<<10 { // so that a refusal is heard, and not lost with the connection
			request.Header.Set("Expect", "100-continue")
		}
	}
	// The token goes to the address that was given, and to no other.
	web := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := web.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, inFile(c.name, failure.Err)
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if !strings.Contains(response.Header.Get("Content-Type"), "json") { // perhaps a large file
		return nil, fmt.Errorf("%s: %s: %w", c.name, response.Status, errNotServer)
	}
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode/100 == 2 {
		return text, inFile(c.name, err)
	}
	refusal := struct{ Error string }{response.Status}
	json.Unmarshal(text, &refusal) // which leaves the status if there is no message
	return nil, inFile(c.name, &serverError{response.StatusCode, refusal.Error})
}

// change sends a list between two texts, as one change.
func (c *client) change(ctx context.Context, query url.Values, before string, list *io.SectionReader, after string) (plumb.Changes, []plumb.ID, error) {
	body := &requestBody{io.MultiReader(strings.NewReader(before), list, strings.NewReader(after)), int64(len(before)+len(after)) + list.Size()}
	text, err := c.call(ctx, http.MethodPost, "v1/features", query, body)
	var receipt struct {
		plumb.Changes
		IDs []plumb.ID
	}
	if err == nil {
		err = inFile(c.name, json.Unmarshal(text, &receipt))
	} else if !errors.As(err, new(*serverError)) {
		err = fmt.Errorf("%w; the last change may or may not have been made", err)
	}
	return receipt.Changes, receipt.IDs, err
}

// Put implements ingest.Writer. The server's warnings are left unread, since the maps have given the same.
func (c *client) Put(ctx context.Context, features *io.SectionReader, system string) (plumb.Changes, []plumb.ID, error) {
	head, query := `{"type":"FeatureCollection",`, url.Values{}
	// An empty index learns the system, and a reprojected one must not move the features again.
	if member := crs.ToGeoJSON(system); member != nil && (c.info.Origin.CRS == "" || c.info.SourceCRS != "") {
		head += `"crs":` + string(member) + ","
	}
	if c.idField != "" && c.info.Features == 0 {
		query.Set("id", c.idField)
	}
	did, ids, err := c.change(ctx, query, head+`"features":[`, features, "]}")
	if refused, ok := errors.AsType[*serverError](err); ok && refused.status == http.StatusRequestEntityTooLarge {
		err = fmt.Errorf("%w; --batch sends fewer features at a time", err)
	}
	return did, ids, err
}

// Feature implements ingest.Writer.
func (c *client) Feature(ctx context.Context, id plumb.ID) (plumb.Feature, error) {
	text, err := c.call(ctx, http.MethodGet, "v1/features/"+url.PathEscape(id.String()), nil, nil)
	if err != nil {
		return plumb.Feature{}, err
	}
	return geofile.DecodeFeature(bytes.TrimSpace(text))
}
