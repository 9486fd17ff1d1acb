package catalog

import (
	"slices"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// Externalize moves a value of more than half a page to blocks of its own, so that it is
// written once however often its record moves.
func Externalize(store *pager.Store, shape cellblock.Shape, r Record) (Record, error) {
	if r.External || len(r.Value) <= PageSize(shape)/2 {
		return r, nil
	}
	var list wire.Writer
	for part := range slices.Chunk(r.Value, int(shape.Block)) {
		ref, err := store.Write(part)
		if err != nil {
			return r, err
		}
		ref.Encode(&list)
	}
	return Record{Key: r.Key, Value: list, External: true}, nil
}

// blocks returns those that hold an external value.
func (r *Record) blocks() (refs []pager.Ref) {
	for list := wire.NewReader(r.Value); r.External && list.Left() > 0; {
		refs = append(refs, pager.DecodeRef(&list))
	}
	return refs
}

// Load returns the record's value. The caller must not change it.
func (r *Record) Load(store *pager.Store) ([]byte, error) {
	if !r.External {
		return r.Value, nil
	}
	refs, size := r.blocks(), int64(0)
	for _, ref := range refs {
		size += int64(ref.Len)
	}
	if size > store.Size() {
		return nil, pager.Damaged("a value is longer than the file")
	}
	value := make([]byte, 0, size)
	for _, ref := range refs {
		part, err := store.Read(ref, value[len(value):])
		if err != nil {
			return nil, err
		}
		value = value[:len(value)+len(part)]
	}
	return value, nil
}
