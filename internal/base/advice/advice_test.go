package advice

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestAWordingAdvisesOnceOfWhatItKnows(t *testing.T) {
	wording := Wording{NameMapEncoding: "name the map's", NamePointsEncoding: "name the points'"}
	inMap := fmt.Errorf("file: %w", Errorf(NameMapEncoding, "bad text: %w", io.EOF))
	for _, c := range []struct {
		err  error
		want string
	}{
		{inMap, "file: bad text: EOF; name the map's"},
		{wording.Add(inMap), "file: bad text: EOF; name the map's"},
		{&Fault{NamePointsEncoding, inMap}, "file: bad text: EOF; name the points'"},
		{&Fault{WriteRaw, io.EOF}, "EOF"},
		{io.EOF, "EOF"},
	} {
		if got := wording.Add(c.err); got.Error() != c.want || !errors.Is(got, io.EOF) {
			t.Errorf("got %q, want %q and its cause", got, c.want)
		}
	}
	if err := wording.Add(nil); err != nil {
		t.Errorf("no error became %v", err)
	}
}
