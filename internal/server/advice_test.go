package server

import (
	"net/http"
	"strings"
	"testing"
)

func TestAdviceNamesParametersAndNoFlags(t *testing.T) {
	s := serveTown(t, Config{})
	for body, advice := range map[string]string{
		"1,2\n":      "no-header=true",
		"a,b\n1,2\n": "the parameters x and y",
		"{\"n\":\"\x95\\\x8e\xa6\",\"x\":1,\"y\":2}": "the parameter points-encoding",
	} {
		s.expect(http.StatusBadRequest, advice, "POST /v1/locate", body)
	}
	got := s.expect(http.StatusOK, "café", "POST /v1/locate", "n,x,y\ncaf\xe9,1,2\n")
	if warning := got.Header.Get(warningHeader); !strings.Contains(warning, "the parameter points-encoding") {
		t.Errorf("the warning is %s", warning)
	}
	for _, advice := range requestAdvice {
		if strings.Contains(advice, "--") {
			t.Errorf("%q names a flag", advice)
		}
	}
}
