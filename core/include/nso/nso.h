#pragma once

#include "nso/minimize.h"  // IWYU pragma: export
