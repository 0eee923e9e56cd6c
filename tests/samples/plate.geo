// The source of plate_*.msh: a square of triangles beside one of quadrilaterals. The surface on the
// right is in two groups, as is the bottom of it; "seam" is an inner curve.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve {1:7} = 3; Transfinite Surface {1, 2}; Recombine Surface {2};
Physical Surface("all", 1) = {1, 2};
Physical Surface("right half", 2) = {2};
Physical Curve("bottom", 1) = {1, 2};
Physical Curve(5) = {-2, 3};
Physical Curve("seam", 6) = {7};
Physical Point("corner", 9) = {1};
