package manual

import (
	"errors"
	"fmt"
	"strings"
)

// CheckGoBlocks fails unless each go block of a page is part of examples, the source of
// programs that are tested. White space does not count.
func CheckGoBlocks(page, examples string) error {
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	examples = squeeze(examples)
	blocks, _ := parse(page)
	var faults []error
	for _, b := range blocks {
		var code strings.Builder
		for _, l := range b.lines {
			code.WriteString(l.text + "\n")
		}
		if b.kind == "go" && !strings.Contains(examples, squeeze(code.String())) {
			faults = append(faults, fmt.Errorf("line %d: this code is in no example, so it is never tested", b.lines[0].number))
		}
	}
	return errors.Join(faults...)
}
