package geojson

import (
	"fmt"
	"strconv"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// A pagingSign is what a member of a service's reply says about further pages.
type pagingSign int

const (
	noSign     pagingSign = iota
	moreIfTrue            // a flag
	moreIfSet             // the address of the next page, or a token for it
	totalCount            // how many features all the pages have
	signsInside
)

func signOf(name string) pagingSign {
	switch name {
	case "exceededTransferLimit", "has_more", "hasMore", "has_next", "hasNext", "hasNextPage", "truncated":
		return moreIfTrue
	case "next", "nextLink", "@odata.nextLink", "@iot.nextLink", "nextPageToken", "next_page_token", "next_page", "nextPage", "next_cursor", "nextCursor", "next_url":
		return moreIfSet
	case "numberMatched", "totalFeatures", "matched", "total_count", "totalCount", "totalResults", "nhits", "@odata.count":
		return totalCount
	case "properties", "links", "_links", "meta", "metadata", "context", "paging", "pagination", "pageInfo":
		return signsInside
	}
	return noSign
}

func isAboutPaging(name string) bool { return signOf(name) != noSign }

// paging gathers what a file says of features that it does not hold. A file may be several
// pages, one appended to another, so only the last can say that more follow.
type paging struct {
	more      string // the member that says so
	total     int64
	totalName string
}

func (p *paging) beginPage() { p.more = "" }

// note looks at a member that stands beside the features. Its value is valid JSON, or nil.
func (p *paging) note(name string, value []byte) {
	if len(value) == 0 {
		return
	}
	switch signOf(name) {
	case moreIfTrue:
		if string(value) == "true" {
			p.more = name
		}
	case moreIfSet:
		if len(fields.Text(value)) > 0 && string(value) != "false" {
			p.more = name
		}
	case totalCount:
		if total, err := strconv.ParseInt(string(fields.Text(value)), 10, 64); err == nil && total > p.total {
			p.total, p.totalName = total, name
		}
	case signsInside:
		p.noteInside(value)
	}
}

func (p *paging) noteInside(value []byte) {
	switch value[0] {
	case '{':
		for name, inner := range fields.Members(value) {
			p.note(string(name), inner)
		}
	case '[':
		for link := range source.Elements(value) {
			if string(source.Member(link, "rel")) == `"next"` {
				p.more = "next"
			}
		}
	}
}

// warn trusts a total over a link, since some services link to a next page that is empty.
func (p *paging) warn(sink *source.Sink, read int64) {
	var evidence string
	switch {
	case p.total > read:
		evidence = fmt.Sprintf("it holds only %d of the %d features that its %q counts", read, p.total, p.totalName)
	case p.total == 0 && p.more != "":
		evidence = fmt.Sprintf("its %q says that it holds only some of the features, here %d", p.more, read)
	default:
		return
	}
	sink.WarnOnce("the map is incomplete: %s; fetch the other pages too", evidence)
}
