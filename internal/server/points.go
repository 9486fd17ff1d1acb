package server

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

const (
	concurrentJoins = 2 // they share half of Config.Memory
	maxRowBytes     = 1 << 20
	// heldAnswer is how much of an answer is kept back, so that a fault in a short
	// body still gets its status.
	heldAnswer = 256 << 10

	warningHeader = "Plumb-Warning"
	bodyName      = "body" // in messages
)

// The options of a join.Query that a client may set.
const (
	bodyParameters   = "x y points-crs no-header delimiter decimal quotes cell-order points-encoding points-layer raw format"
	pointsParameters = "one nearest within where fields pairs count sum mean min max prefix types unmatched " + bodyParameters
)

// answerTypes has the formats that a body of points can be answered in.
var answerTypes = map[answers.Format]string{
	answers.CSV:          "text/csv; charset=utf-8",
	answers.TSV:          "text/tab-separated-values; charset=utf-8",
	answers.JSONLines:    "application/x-ndjson",
	answers.JSON:         "application/json",
	answers.GeoJSONLines: "application/x-ndjson",
	answers.GeoJSON:      "application/geo+json",
}

// locatePoints answers a body of points as plumb locate does a file.
func locatePoints(c *call) error {
	q, err := c.readQuery(pointsParameters)
	if err != nil {
		return err
	}
	b, err := c.receiveText()
	if err != nil {
		return err
	}
	defer b.close()
	if err := c.takeTurn(c.server.joins, 1); err != nil {
		return err
	}
	defer c.server.joins.Release(1)
	q.Memory = c.server.config.Memory / 2 / concurrentJoins
	return c.join(q, b.reader())
}

// readQuery reads the parameters of a body of points, and checks them against the index.
func (c *call) readQuery(parameters string) (*join.Query, error) {
	q, p := new(join.Query), c.params()
	p.options(q, strings.Fields(parameters)...)
	if p.err != nil {
		return nil, p.err
	}
	if err := checkOptions(c.source.ix, &q.Options); err != nil {
		return nil, badRequest(err)
	}
	return q, c.checkPointsSystem(q.PointsCRS)
}

var errNotText error = &refusal{http.StatusUnsupportedMediaType, "the body must be CSV or JSON lines, and not compressed"}

// receiveText is receive for a body of points.
func (c *call) receiveText() (*body, error) {
	b, err := c.receive(c.server.config.MaxPoints)
	if err == nil && !startsAsText(b.head) {
		b.close()
		return nil, errNotText
	}
	return b, err
}

// join answers the rows of a body.
func (c *call) join(q *join.Query, rows io.Reader) error {
	opts, reading, tempDir := q.Options, q.Points, c.server.config.TempDir
	out := &answerStream{call: c, live: opts.Follow}
	opts.Warn, opts.TempDir = out.warn, tempDir
	reading.Warn, reading.TempDir, reading.Keep, reading.MaxLine = out.warn, tempDir, opts.Keep(), maxRowBytes
	reading.Degrees = crs.Degrees(cmp.Or(opts.PointsCRS, c.source.system().name))
	in, err := points.NewReader(c.request.Context(), rows, bodyName, reading)
	if err != nil {
		return blameBody(err)
	}
	defer in.Close()
	switch splitter := in.Splitter(); {
	case splitter != nil && reading.Layer != "":
		return refuse(http.StatusBadRequest, "points-layer: delimited text has no layers")
	case q.FormatGiven:
	case splitter == nil:
		opts.Format = answers.JSONLines
	case splitter.Delimiter() == '\t':
		opts.Format = answers.TSV
	}
	c.header.Set("Content-Type", answerTypes[opts.Format])
	if _, err := join.Join(c.request.Context(), c.source.ix, in, out, opts); err != nil {
		return blameBody(err)
	}
	return out.close()
}

// startsAsText keeps out the packed formats, whose real size no limit on a body bounds.
func startsAsText(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) { // UTF-16
		return true
	}
	return !bytes.ContainsFunc(head[:min(len(head), 16)], func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\r' && r != '\n' && r != '\x1e'
	})
}

// checkOptions finds, before the body is read, what would make the join refuse to start.
func checkOptions(ix *plumb.Index, opts *join.Options) error {
	info := ix.Info()
	_, err := join.ChooseFields(info.Fields, opts.Fields)
	if err == nil {
		_, err = ix.Where(opts.Where...)
	}
	if reach := cmp.Or(opts.Nearest, opts.Within, opts.Track.Margin); err == nil && reach != nil {
		_, err = reach.Search(ix, info, func(error) {})
	}
	return err
}

// blameBody makes an error the client's if it is the points' Reader's.
func blameBody(err error) error {
	if errors.As(err, new(*points.Error)) && !errors.As(err, new(*refusal)) && !errors.Is(err, context.Canceled) {
		return badRequest(err)
	}
	return err
}

// An answerStream sends a join's output, and its warnings: as headers if the answer is
// short, and otherwise as trailers.
type answerStream struct {
	call *call
	live bool // each run of rows is sent at once
	held []byte

	mu       sync.Mutex // guards warnings
	warnings []error
}

func (s *answerStream) warn(warning error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warnings = append(s.warnings, warning)
}

func (s *answerStream) Write(p []byte) (int, error) {
	if s.call.status == 0 {
		if len(s.held)+len(p) <= heldAnswer {
			s.held = append(s.held, p...)
			return len(p), nil
		}
		if err := s.begin(); err != nil {
			return 0, err
		}
	}
	return s.call.Write(p)
}

func (s *answerStream) begin() error {
	s.call.header.Set("Trailer", warningHeader)
	_, err := s.call.Write(s.held)
	return err
}

// Flush is called by the join after each run of rows.
func (s *answerStream) Flush() error {
	if !s.live {
		return nil
	}
	if s.call.status == 0 {
		if err := s.begin(); err != nil {
			return err
		}
	}
	return s.call.flush()
}

// close must follow the end of the join.
func (s *answerStream) close() error {
	s.call.control().SetWriteDeadline(time.Now().Add(s.call.patience.most)) // the last one may be long past
	for _, warning := range s.warnings {
		s.call.warn(warning)
	}
	if s.call.status != 0 {
		return nil
	}
	return s.call.send(http.StatusOK, nil, s.held)
}

// warn tells the client of a likely mistake. The message may quote the body, so it is escaped.
func (c *call) warn(warning error) {
	const longest = 500
	message := requestAdvice.Add(warning).Error()
	c.header.Add(warningHeader, strconv.QuoteToASCII(message[:min(len(message), longest)]))
}
