package server

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/plumb/plumb"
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

// pointsParameters are the options of a join.Query that a client may set.
const pointsParameters = "x y one nearest within where fields pairs count sum mean min max prefix types unmatched no-header delimiter decimal quotes cell-order points-encoding points-layer raw format"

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
	config, p := &c.server.config, c.params()
	var q join.Query
	p.options(&q, strings.Fields(pointsParameters)...)
	opts, reading := q.Options, q.Points
	opts.Memory, opts.TempDir = config.Memory/2/concurrentJoins, config.TempDir
	reading.Degrees, reading.MaxLine, reading.TempDir = c.source.degrees, maxRowBytes, config.TempDir
	if p.err != nil {
		return p.err
	}
	if err := checkOptions(c.source.ix, &opts); err != nil {
		return badRequest(err)
	}
	b, err := c.receive(config.MaxPoints)
	if err != nil {
		return err
	}
	defer b.close()
	if !startsAsText(b.head) {
		return refuse(http.StatusUnsupportedMediaType, "the body must be CSV or JSON lines, and not compressed")
	}
	if err := c.takeTurn(c.server.joins, 1); err != nil {
		return err
	}
	defer c.server.joins.Release(1)

	out := &answerStream{call: c}
	opts.Warn, reading.Warn, reading.Keep = out.warn, out.warn, opts.Keep()
	in, err := points.NewReader(c.request.Context(), b.reader(), bodyName, reading)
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
	if reach := cmp.Or(opts.Nearest, opts.Within); err == nil && reach != nil {
		_, err = reach.Search(ix, info, func(error) {})
	}
	return err
}

// blameBody makes an error the client's if it is the points' Reader's.
func blameBody(err error) error {
	if errors.As(err, new(*points.Error)) {
		return badRequest(err)
	}
	return err
}

// An answerStream sends a join's output, and its warnings: as headers if the answer is
// short, and otherwise as trailers.
type answerStream struct {
	call *call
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
		s.call.header.Set("Trailer", warningHeader)
		if _, err := s.call.Write(s.held); err != nil {
			return 0, err
		}
	}
	return s.call.Write(p)
}

// close must follow the end of the join.
func (s *answerStream) close() error {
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
