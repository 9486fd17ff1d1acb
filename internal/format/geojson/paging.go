package geojson

import (
	"cmp"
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
	maybeTotal            // a count that may be of something else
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
	case "total":
		return maybeTotal
	case "properties", "links", "_links", "meta", "metadata", "context", "paging", "pagination", "pageInfo":
		return signsInside
	}
	return noSign
}

func isAboutPaging(name string) bool { return signOf(name) != noSign }

// paging gathers what a file says of features that it does not hold. A file may be several
// pages, one appended to another, so only the last can say that more follow.
type paging struct {
	flag, link string // the members that say so
	maybeTotal int64
	total      int64
	totalName  string
}

func (p *paging) beginPage() { p.flag, p.link = "", "" }

// note looks at a member that stands beside the features. Its value is valid JSON, or nil.
func (p *paging) note(name string, value []byte) {
	if len(value) == 0 {
		return
	}
	switch signOf(name) {
	case moreIfTrue:
		if string(value) == "true" {
			p.flag = name
		}
	case moreIfSet:
		if len(fields.Text(value)) > 0 && string(value) != "false" {
			p.link = name
		}
	case totalCount:
		if total, err := strconv.ParseInt(string(fields.Text(value)), 10, 64); err == nil && total > p.total {
			p.total, p.totalName = total, name
		}
	case maybeTotal:
		if total, err := strconv.ParseInt(string(value), 10, 64); err == nil {
			p.maybeTotal = total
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
				p.link = "next"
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
	case p.flag != "", p.link != "" && p.total == 0 && p.maybeTotal != read:
		evidence = fmt.Sprintf("its %q says that it holds only some of the features, here %d", cmp.Or(p.flag, p.link), read)
	default:
		return
	}
	sink.WarnOnce("the map is incomplete: %s; fetch the other pages too", evidence)
}
