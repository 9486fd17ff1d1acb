package server

import "testing"

func TestNoRowOfABodyIsTakenForItsHeader(t *testing.T) {
	s := serveTown(t, Config{})
	const line = "POST /v1/locate?pairs=true"
	s.expect(200, "row,id\n0,1\n1,1\n2,1\n", line, "kind,site\nBay,POINT (1 1)\nPoint,POINT (1 1)\nBay,POINT (1 1)\n")
	s.expect(400, "no two columns", line, "kind,a,b\nBay,1,1\nPoint,1,1\nBay,1,1\n")
	s.expect(200, `{"row":0,"id":1}`, line+"&points-layer=b", `{"a":[{"x":-9,"y":-9}],"b":[{"x":1,"y":1}]}`)
}
