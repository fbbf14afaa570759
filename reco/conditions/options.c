#include "reco/conditions/options.h"

#include <math.h>

conditions_options conditions_default_options(void)
{
    return (conditions_options){.torus = NAN, .solenoid = NAN, .solenoid_z = NAN};
}

const char *stagger_word(int stagger)
{
    static const char *const words[] = {"notonrefwire", "on", "off"};
    return words[stagger];
}

const char *feedthroughs_word(int feedthroughs)
{
    static const char *const words[] = {"shift", "shiftanddir", "off"};
    return words[feedthroughs];
}

const char *bow_word(int bow)
{
    return bow == BOW_ON ? "on" : "off";
}
