package geoparquet

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// A column is a node of the schema, with what is left of the current row below it.
//
// Parquet flattens nested values into one list for each leaf. A value's definition level
// says how many of the optional and repeated nodes above it are present, and its
// repetition level at which repeated node it starts a new item.
type column struct {
	element
	parent                       *column
	maxRepetition, maxDefinition uint8
	index                        int    // of a leaf, among the leaves
	key                          []byte // the name as it starts a JSON member
	children                     []*column
	leaves                       []*column
	widened                      bool // a narrow float is written with all the digits of its float64
	values                       Row  // of a leaf
}

// maxDepth is the deepest that a level of one byte can count.
const maxDepth = 255

// newTree returns the root of a schema.
func newTree(schema []element) (*column, error) {
	if len(schema) == 0 {
		return nil, errors.New("it has no schema")
	}
	root := &column{element: schema[0]}
	root.repetition, root.isLeaf = required, false
	rest, err := root.takeChildren(schema[1:], 0)
	if err == nil && len(rest) > 0 {
		err = errors.New("its schema has nodes with no parent")
	}
	for i, leaf := range root.leaves {
		leaf.index = i
	}
	return root, err
}

// takeChildren makes the tree below a node from the first of the elements, and returns the rest.
func (c *column) takeChildren(elements []element, depth int) (_ []element, err error) {
	if c.isLeaf {
		c.leaves = []*column{c}
	}
	for range c.childCount {
		if len(elements) == 0 {
			return nil, errors.New("its schema counts more nodes than it has")
		} else if depth == maxDepth {
			return nil, fmt.Errorf("its schema is nested deeper than %d levels", maxDepth)
		}
		child := &column{element: elements[0], parent: c, maxRepetition: c.maxRepetition, maxDefinition: c.maxDefinition}
		if child.repetition != required {
			child.maxDefinition++
		}
		if child.isRepeated() {
			child.maxRepetition++
		}
		elements, err = child.takeChildren(elements[1:], depth+1)
		if err != nil {
			return nil, err
		}
		c.children, c.leaves = append(c.children, child), append(c.leaves, child.leaves...)
	}
	for i, key := range source.Keys(namesOf(c.children)) {
		c.children[i].key = key
	}
	return elements, nil
}

func (c *column) isRepeated() bool { return c.repetition == repeated }

// path returns the names from the outermost column down to the node.
func (c *column) path() []string {
	if c.parent == nil {
		return nil
	}
	return append(c.parent.path(), c.name)
}

func (c *column) pathText() string { return strings.Join(c.path(), ".") }

// holds reports whether the node has one value of a physical type, or null, in each row.
func (c *column) holds(kind physical) bool { return c.isLeaf && !c.isRepeated() && c.physical == kind }

// holdsReals is holds for floats of any width.
func (c *column) holdsReals() bool {
	return c.holds(typeDouble) || c.holds(typeFloat) || c.holds(typeFixedByteArray) && c.isFloat16()
}

func (c *column) isFloat16() bool { return c.logical.meaning == meansFloat16 && c.width == 2 }

// typedCRS returns the coordinate system of a column of Parquet's own geospatial types, as it is stated.
func (c *column) typedCRS() (stated string, ok bool) {
	if c.logical.meaning != meansGeometry && c.logical.meaning != meansGeography {
		return "", false
	}
	return cmp.Or(c.logical.crs, crs.WGS84), true
}

// take consumes a leaf's next value.
func (c *column) take() Value {
	value := c.values[0]
	c.values = c.values[1:]
	return value
}

// absent reports whether the node is null or an empty list here, and if so moves past it.
func (c *column) absent() bool {
	if len(c.leaves) > 0 && c.leaves[0].values[0].definition >= c.maxDefinition {
		return false
	}
	for _, leaf := range c.leaves {
		leaf.take()
	}
	return true
}

// repeat calls item, which must consume one, for each item of a repeated node.
func (c *column) repeat(item func()) {
	if c.absent() {
		return
	}
	first := c.leaves[0]
	for item(); len(first.values) > 0 && first.values[0].repetition == c.maxRepetition; {
		item()
	}
}

// repeatedChild returns the node that holds the items of a list or a map, or nil.
func (c *column) repeatedChild() *column {
	if len(c.children) == 1 && c.children[0].isRepeated() {
		return c.children[0]
	}
	return nil
}

// appendJSON consumes the node's next value.
func (c *column) appendJSON(dst []byte) []byte {
	switch {
	case c.isRepeated():
		return c.appendItems(dst, '[', ']', c.appendPresent)
	case c.absent():
		return append(dst, "null"...)
	}
	return c.appendPresent(dst)
}

func (c *column) appendItems(dst []byte, opener, closer byte, appendItem func([]byte) []byte) []byte {
	dst = append(dst, opener)
	start := len(dst)
	c.repeat(func() {
		if len(dst) > start {
			dst = append(dst, ',')
		}
		dst = appendItem(dst)
	})
	return append(dst, closer)
}

func (c *column) appendPresent(dst []byte) []byte {
	if c.isLeaf {
		return c.appendScalar(dst, c.take())
	}
	items := c.repeatedChild()
	switch c.logical.meaning {
	case meansList:
		if items != nil && len(items.children) == 1 && !items.children[0].isRepeated() && items.name != "array" && items.name != c.name+"_tuple" {
			return items.appendItems(dst, '[', ']', items.children[0].appendJSON)
		} else if items != nil { // an older list, with no node for the element
			return items.appendJSON(dst)
		}
	case meansMap:
		if items != nil && (len(items.children) == 1 || len(items.children) == 2) {
			return items.appendItems(dst, '{', '}', func(dst []byte) []byte {
				dst = source.AppendString(dst, fields.Text(items.children[0].appendJSON(nil)))
				if len(items.children) == 1 { // a set
					return append(dst, ":null"...)
				}
				return items.children[1].appendJSON(append(dst, ':'))
			})
		}
	}
	dst = append(dst, '{')
	for _, child := range c.children {
		dst = child.appendJSON(source.AppendKey(dst, child.key))
	}
	return append(dst, '}')
}
