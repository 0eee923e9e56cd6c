// A rectangle of "matrix" around a disc of "lens". To mesh it again:
//     gmsh -2 -format msh41 two_materials.geo
h = 0.0355;
r = 0.25;

Point(1) = {0, 0, 0, h};
Point(2) = {2, 0, 0, h};
Point(3) = {2, 1, 0, h};
Point(4) = {0, 1, 0, h};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

Point(5) = {1, 0.5, 0, h};
Point(6) = {1 + r, 0.5, 0, h};
Point(7) = {1 - r, 0.5, 0, h};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};

Physical Surface("matrix", 1) = {1};
Physical Surface("lens", 2) = {2};
Physical Curve("inlet", 1) = {4};
Physical Curve("outlet", 2) = {2};
Physical Curve("walls", 3) = {1, 3};

Mesh.Algorithm = 6; // frontal Delaunay
