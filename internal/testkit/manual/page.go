// Package manual tests Markdown pages: that their commands print what they show, and that their links lead somewhere.
package manual

import (
	"regexp"
	"strings"
)

// A line is a line of a page, and its number from 1.
type line struct {
	number int
	text   string
}

// A block is fenced code.
type block struct {
	kind  string
	lines []line
}

var fence = regexp.MustCompile("^(\\s*)(```+|~~~+)\\s*([^`\\s]*)[^`]*$")

// parse splits a page into its fenced blocks and all other lines.
func parse(page string) (blocks []block, prose []line) {
	var indent, opening string
	for i, text := range strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n") {
		switch mark := fence.FindStringSubmatch(text); {
		case opening == "" && mark == nil:
			prose = append(prose, line{i + 1, text})
		case opening == "":
			indent, opening = mark[1], mark[2]
			blocks = append(blocks, block{kind: mark[3]})
		case mark != nil && strings.HasPrefix(mark[2], opening) && mark[3] == "":
			opening = ""
		default:
			last := &blocks[len(blocks)-1]
			last.lines = append(last.lines, line{i + 1, strings.TrimPrefix(text, indent)})
		}
	}
	return blocks, prose
}
