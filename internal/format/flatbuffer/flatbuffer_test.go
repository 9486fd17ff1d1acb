package flatbuffer

import (
	"slices"
	"testing"
)

const name, count, absent, parts = 0, 1, 2, 3

// sample returns a buffer without its marker and its length.
func sample(t *testing.T, marker string) []byte {
	var b Builder
	root := b.Record(b.Begin(marker), Offset(name), Scalar(count, 8, 1<<40), Offset(parts))
	b.Text(root[name], "whole")
	first := b.Records(root[parts], 2)
	for i, text := range []string{"left", "right"} {
		b.Text(b.Record(first+i*OffsetSize, Offset(name))[name], text)
	}
	data := b.Finish()
	length, rest := data[len(marker):][:OffsetSize], data[len(marker)+OffsetSize:]
	if string(data[:len(marker)]) != marker || Uint(length) != uint64(len(rest)) || root[count]%8 != 0 || len(data)%8 != 0 {
		t.Fatalf("the marker, the length or the alignment is wrong in %q", data)
	}
	return rest
}

func namesIn(root Record) []string {
	names := []string{root.Text(name)}
	for part := range root.Children(parts) {
		names = append(names, part.Text(name))
	}
	return names
}

func TestWhatIsBuiltIsRead(t *testing.T) {
	for _, marker := range []string{"", "mark"} {
		root := new(Buffer).Root(sample(t, marker))
		if got := namesIn(root); !slices.Equal(got, []string{"whole", "left", "right"}) || root.Err() != nil {
			t.Errorf("got %q, %v", got, root.Err())
		}
		if root.Scalar(count, 8, 0) != 1<<40 || root.Scalar(absent, 2, 7) != 7 || root.Target(absent) != 0 {
			t.Error("a scalar or an absent field was misread")
		}
	}
}

func TestABufferThatIsCutShortIsDamaged(t *testing.T) {
	data := sample(t, "")
	for length := range slices.Index(data, 'r') + len("right") {
		root := new(Buffer).Root(data[:length])
		if got := namesIn(root); root.Err() != ErrDamaged {
			t.Errorf("%d bytes gave %q, %v", length, got, root.Err())
		}
	}
}
