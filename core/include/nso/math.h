#pragma once

// Elementary functions with the same bits on every processor, which libm's do not promise.
namespace nso::math {

double exp(double x);
double log(double x);
double pow(double x, double y);
double sin(double x);
double cos(double x);
double acos(double x);
double atan(double x);

}  // namespace nso::math
