\ lpmodel: ["model", "my plan"]
\ lpmodel: ["brackets"]
\ lpmodel: ["variable", "creme_fraiche", "cr\u00e8me fra\u00eeche"]
\ lpmodel: ["variable", "_end", "end"]
\ lpmodel: ["variable", "f(x)", "f(x)"]
\ lpmodel: ["row", "two_sides", "two sides"]
\ lpmodel: ["finite"]
\ lpmodel: ["range", "two_sides", "two_sides_high"]
\ lpmodel: ["range", "narrow", "narrow_high"]
\ lpmodel: ["constant", "ONE_CONSTANT"]
\Problem name: my_plan
Maximize
 obj: + 0.3333333333333333 ship(Odense,Kiel) + 2 ship(Odense,Ulm) - creme_fraiche + 0 _end
   + 0 f(x) + [
   - 2 ship(Odense,Kiel) ^ 2
   + 2 ship(Odense,Kiel) * ship(Odense,Ulm)
   - 4 ship(Odense,Ulm) ^ 2 ] / 2 - 7.5 ONE_CONSTANT
Subject To
 two_sides: + ship(Odense,Kiel) + ship(Odense,Ulm) >= -0.1
 two_sides_high: + ship(Odense,Kiel) + ship(Odense,Ulm) <= 0.3
 narrow: + creme_fraiche - _end >= 1
 narrow_high: + creme_fraiche - _end <= 3
 RHS: + 0.1 ship(Odense,Kiel) + f(x) = 4
 risk: + f(x) + [
   + 3 ship(Odense,Ulm) ^ 2 ] <= 9
Bounds
 0 <= ship(Odense,Kiel) <= 1e+25
 0 <= ship(Odense,Ulm) <= 1e+25
 creme_fraiche free
 -2 <= _end <= 5
 ONE_CONSTANT = 1
Generals
 _end
End
