package condition

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string][3]string{
		"a=b": {"a", "=", "b"}, " pop >= 10 ": {"pop", ">=", "10"}, "a<>b": {"a", "!=", "b"}, "a==b": {"a", "=", "b"},
		"a!=": {"a", "!=", ""}, "url=x?a=b": {"url", "=", "x?a=b"}, "name='New York'": {"name", "=", "New York"},
		`"a<b"<=" c"`: {"a<b", "<=", " c"}, "name='s-Hertogenbosch": {"name", "=", "'s-Hertogenbosch"},
		"hey!<-1": {"hey!", "<", "-1"}, `a='"b"'`: {"a", "=", `"b"`}, `a<"=b"`: {"a", "<", "=b"},
	} {
		for _, spelled := range []string{text, Format(want[0], want[1], want[2])} {
			field, operator, value, err := Parse(spelled)
			if got := [3]string{field, operator, value}; got != want || err != nil {
				t.Errorf("%s is read as %q, %v; want %q", spelled, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "name", "=5", "a!b"} {
		if _, _, _, err := Parse(text); err == nil {
			t.Errorf("%q is taken for a condition", text)
		}
	}
}

func TestHolds(t *testing.T) {
	const properties = `{"n": 9, "long":9007199254740993, "zip":"06037", "nine":"9", "word":"n/a", "on":true, "none":null,
		"day":"2024-05-01", "caf\u00e9":"\u00e9", "twice":1, "twice":2, "blank":"", "inner":{"deep":1}}`
	for want, conditions := range map[bool][]string{
		true: {"n=9", "n=9.0", "n=09", "n<10", "n<=9", "n>=9e0", "n!=8", "n!=nine", "long>9007199254740992", "zip=06037", "zip!=6037",
			"nine<10", "word!=5", "word>m", "on=True", "on=1", "on!=false", "day>=2024-01-01", "café=é", "twice=2", "blank="},
		false: {"n>10", "n!=9", "n=nine", "n<nine", "long=9007199254740992", "zip=6037", "nine>10", "word>5", "word<5", "word=N/A",
			"on=false", "on>0", "none=null", "none!=1", "missing!=1", "missing<1", "twice=1", "deep=1"},
	} {
		for _, text := range conditions {
			field, operator, value, _ := Parse(text)
			test, err := New(field, operator, value)
			if err != nil || test.Holds([]byte(properties)) != want {
				t.Errorf("%s: want %v (%v)", text, want, err)
			}
			if test.Holds(nil) || test.Holds([]byte("null")) {
				t.Errorf("%s holds for no properties", text)
			}
		}
	}
}
