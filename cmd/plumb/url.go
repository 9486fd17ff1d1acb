package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/remote"
)

var errURLIndex = wrongCall("an index at a URL can only be read; change a copy, and upload that")

// A urlIndex is an index on a web server, and the reader under it.
type urlIndex struct {
	*plumb.Index
	object *remote.Reader
}

func (a *app) openURL(url string, opts plumb.Options) (urlIndex, error) {
	if opts.Write {
		return urlIndex{}, errURLIndex
	}
	reading, opts := remote.Divide(opts)
	object, err := remote.OpenURL(a.ctx, url, &reading)
	if err != nil {
		return urlIndex{}, err
	}
	ix, err := plumb.OpenReader(object, object.Size(), &opts)
	if errors.Is(err, plumb.ErrNotIndex) {
		err = fmt.Errorf("%w; a map must be downloaded first", plumb.ErrNotIndex)
	}
	if err != nil {
		object.Close()
	}
	return urlIndex{ix, object}, inFile(object.Name(), err)
}

// withIndexURL is withIndexFile for an http or https URL. Messages name it without its secrets.
func (a *app) withIndexURL(url string, opts plumb.Options, work func(*plumb.Index) error) error {
	opened := a.timed("open")
	ix, err := a.openURL(url, opts)
	if err != nil {
		return err
	}
	opened()
	if err = work(ix.Index); errors.Is(err, plumb.ErrDamaged) {
		err = inFile(ix.object.Name(), err)
	}
	err = cmp.Or(err, ix.Close(), ix.object.Close())
	a.addCounts(ix.Stats())
	if s := ix.object.Stats(); a.showStats {
		a.console.say(fmt.Sprintf("%-16s%d (%d bytes, %d retries)", "requests", s.Requests, s.Bytes, s.Retries))
	}
	return err
}
