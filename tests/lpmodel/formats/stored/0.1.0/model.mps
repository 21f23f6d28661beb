* lpmodel: ["model", "my plan"]
* lpmodel: ["variable", "cr\u00e8me_fra\u00eeche", "cr\u00e8me fra\u00eeche"]
* lpmodel: ["row", "two_sides", "two sides"]
* lpmodel: ["row", "_RHS", "RHS"]
* lpmodel: ["finite"]
* lpmodel: ["range", "two_sides", "two_sides_high"]
NAME          my_plan
OBJSENSE
    MAX
ROWS
 N  OBJ
 G  two_sides
 L  two_sides_high
 G  narrow
 E  _RHS
 L  risk
COLUMNS
    ship[Odense,Kiel]  OBJ       0.3333333333333333
    ship[Odense,Kiel]  two_sides  1
    ship[Odense,Kiel]  two_sides_high  1
    ship[Odense,Kiel]  _RHS      0.1
    ship[Odense,Ulm]  OBJ       2
    ship[Odense,Ulm]  two_sides  1
    ship[Odense,Ulm]  two_sides_high  1
    crème_fraîche  OBJ       -1
    crème_fraîche  narrow    1
    MARKER    'MARKER'                 'INTORG'
    end       narrow    -1
    MARKER    'MARKER'                 'INTEND'
    f(x)      _RHS      1
    f(x)      risk      1
RHS
    RHS       two_sides  -0.1
    RHS       two_sides_high  0.3
    RHS       narrow    1
    RHS       _RHS      4
    RHS       risk      9
    RHS       OBJ       7.5
RANGES
    RNG       narrow    2
BOUNDS
 UP BND       ship[Odense,Kiel]  1e+25
 UP BND       ship[Odense,Ulm]  1e+25
 FR BND       crème_fraîche  
 LO BND       end       -2
 UP BND       end       5
QUADOBJ
    ship[Odense,Kiel]  ship[Odense,Kiel]  -2
    ship[Odense,Kiel]  ship[Odense,Ulm]  1
    ship[Odense,Ulm]  ship[Odense,Ulm]  -4
QCMATRIX   risk
    ship[Odense,Ulm]  ship[Odense,Ulm]  3
ENDATA
