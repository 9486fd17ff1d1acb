package xmlscan

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

// outline spells out the tokens of a document, with the pieces of a text joined.
func outline(in io.Reader) (string, error) {
	var out strings.Builder
	s := New(in)
	for {
		switch s.Next() {
		case Start:
			fmt.Fprintf(&out, "(%s", s.Name())
			for name, value := range s.Attributes() {
				fmt.Fprintf(&out, " %s=%s", name, value)
			}
			out.WriteByte(':')
		case End:
			fmt.Fprintf(&out, ":%s)", s.Name())
		case Text:
			out.Write(s.Text())
		case Done:
			return out.String(), s.Err()
		}
	}
}

var documents = map[string]string{
	`<?xml version="1.0"?> <a/> `:                                 "(a::a)",
	`<k:a xmlns:k="u" xmlns="v" r:id = '1>"' b="&lt;"></k:a >`:    `(a id=1>" b=<::a)`,
	"<a>1\r\n2\r3&#x20AC;&#65;&amp;lt; R&D &nbsp;&#xD800;</a>":    "(a:1\n2\n3€A&lt; R&D &nbsp;&#xD800;:a)",
	"<a><![CDATA[<b>&amp;]]]\r\n]]><![CDATA[]]><!-- <c> -->x</a>": "(a:<b>&amp;]]]\nx:a)",
	`<!DOCTYPE a [<!ENTITY e SYSTEM "f>"> <!-- ' -->]><a>&e;</a>`: "(a:&e;:a)",
}

func TestTokens(t *testing.T) {
	for document, want := range documents {
		if got, err := outline(strings.NewReader(document)); got != want || err != nil {
			t.Errorf("%q gave %q, %v; want %q", document, got, err, want)
		}
	}
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	for document, want := range map[string]string{
		"<a>\n<b>\n</a>":                  `line 3: the element "b" is closed by the end tag of "a"`,
		"<a>\n<b>":                        `line 2: the XML ends inside the element "b"`,
		"<a><b c='":                       "cut off",
		"<a><![CDATA[text":                "cut off",
		"<a>1 < 2</a>":                    "malformed",
		"<a b=c/>":                        "malformed",
		"</a>":                            "no start tag",
		strings.Repeat("<a>", MaxDepth+1): fmt.Sprint("limit of ", MaxDepth),
		"<a b='" + strings.Repeat("c", 2*MaxTagBytes):       "longer than the limit",
		"<a>" + strings.Repeat("\n", 3*bufferSize) + "</b>": fmt.Sprint("line ", 3*bufferSize+1),
	} {
		if _, err := outline(strings.NewReader(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v; want %q", document, err, want)
		}
	}
}

func TestChildrenPassOverWhatIsLeftUnread(t *testing.T) {
	s := New(strings.NewReader("<r><a><b>no</b></a><b>y<i>e</i>s</b><c/><b>too long</b></r>"))
	var got []string
	for range s.Children() {
		for name := range s.Children() {
			if string(name) == "b" {
				got = append(got, string(s.AppendText(nil, 3)))
			}
		}
	}
	if fmt.Sprint(got) != "[yes ]" || s.Err() == nil {
		t.Errorf("got %q, %v", got, s.Err())
	}
}

func TestLongTextIsNotHeld(t *testing.T) {
	long := strings.Repeat("1,2 &amp; ", bufferSize)
	s, length := New(strings.NewReader("<a>"+long+"<![CDATA["+long+"]]><!--"+long+"--></a>")), 0
	s.Next()
	for piece := range s.Pieces() {
		length += len(piece)
	}
	if length != 16*bufferSize || len(s.buffer) != bufferSize || s.Err() != nil {
		t.Errorf("%d bytes came through a buffer of %d: %v", length, len(s.buffer), s.Err())
	}
}

func TestDecode(t *testing.T) {
	for _, document := range []string{
		"<?xml version='1.0' encoding='windows-1251'?><a>\xe6</a>",
		"\xef\xbb\xbf<?xml version='1.0' encoding='windows-1251'?><a>ж</a>",
		`<?xml version="1.0" encoding="UTF-16"?><a>ж</a>`,
		"\xff\xfe<\x00a\x00>\x00\x36\x04<\x00/\x00a\x00>\x00",
	} {
		text, err := Decode(strings.NewReader(document), "", nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := outline(text); got != "(a:ж:a)" || err != nil {
			t.Errorf("%q gave %q, %v", document, got, err)
		}
	}
}

// However the text is cut up as it arrives, the tokens are the same.
func FuzzScanner(f *testing.F) {
	for document := range documents {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, document string) {
		whole, wholeErr := outline(strings.NewReader(document))
		trickled, trickledErr := outline(iotest.OneByteReader(strings.NewReader(document)))
		if (wholeErr == nil) != (trickledErr == nil) || wholeErr == nil && whole != trickled {
			t.Errorf("whole: %q, %v; byte by byte: %q, %v", whole, wholeErr, trickled, trickledErr)
		}
	})
}
