package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/remote"
)

var errURLIndex = wrongCall("an index at a URL can only be read; change a copy, and upload that")

// withIndexURL is withIndexFile for an http or https URL. Messages name it without its secrets.
func (a *app) withIndexURL(url string, opts plumb.Options, work func(*plumb.Index) error) error {
	if opts.Write {
		return errURLIndex
	}
	opened := a.timed("open")
	ix, err := remote.Open(a.ctx, url, &opts)
	if errors.Is(err, plumb.ErrNotIndex) {
		return fmt.Errorf("%s: %w; a map must be downloaded first", nameOf(url), plumb.ErrNotIndex)
	} else if err != nil {
		return err
	}
	opened()
	if err = work(ix.Index); errors.Is(err, plumb.ErrDamaged) {
		err = inFile(nameOf(url), err)
	}
	err = cmp.Or(err, ix.Close())
	a.addCounts(ix.Stats())
	if s := ix.Reader.Stats(); a.showStats {
		a.console.say(fmt.Sprintf("%-16s%d (%d bytes, %d retries)", "requests", s.Requests, s.Bytes, s.Retries))
	}
	return err
}
