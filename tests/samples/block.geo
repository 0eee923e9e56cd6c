// The source of block_*.msh: a hexahedron, two prisms, and a cube of tetrahedra and one pyramid.
Point(1) = {0, 0, 0, 9};
a[] = Extrude {1, 0, 0} {Point{1}; Layers{1};};
b[] = Extrude {0, 1, 0} {Curve{a[1]}; Layers{1}; Recombine;};
c[] = Extrude {0, 1, 0} {Curve{b[0]}; Layers{1};};
hex[] = Extrude {0, 0, 1} {Surface{b[1]}; Layers{1}; Recombine;};
prisms[] = Extrude {0, 0, 1} {Surface{c[1]}; Layers{1}; Recombine;};
free[] = Extrude {0, 0, 1} {Surface{hex[0]};};
Physical Volume("layer", 1) = {hex[1], prisms[1]};
Physical Volume("top", 2) = {free[1]};
Physical Surface("floor", 3) = {b[1], c[1]};
